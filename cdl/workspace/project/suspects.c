#include "cdl/workspace/project/suspects.h"

#include "support/nearest.h"
#include "support/source.h"

static void warn_if_no_target(const struct project *project, struct repository *repository,
                              const char *name, struct place place)
{
    if (repository_find_target(repository, name) || repository_package(repository, name))
        return;
    report_warning(project->diagnostics, place,
                   "this line never applies to %s, which is neither a target nor a package", name);
    struct nearest nearest = {.wanted = name};
    FOR_EACH (target, repository->targets)
        nearest_offer(&nearest, (*target)->name);
    nearest_hint(&nearest, project->diagnostics);
}

static void warn_of_unknown_targets(const struct project *project, struct repository *repository)
{
    /* Another variant's layers may have the target. */
    FOR_EACH (variant, project->variants)
        if (project_variant_has_layers(project, variant->name))
            return;
    struct table seen = {0};
    FOR_EACH (line, project->lines)
        FOR_EACH (name, line->targets)
            if (table_add(project->arena, &seen, *name))
                warn_if_no_target(project, repository, *name, line->place);
}

static bool starts_command(const char *text, const char *at)
{
    while (at > text && strchr(" \t", at[-1]))
        at--;
    return at == text || strchr("\n;{", at[-1]);
}

static bool reads_variable(const struct project *project, const char *name)
{
    return strstr(project->text, text_concatenate(project->arena, "$", name)) ||
           strstr(project->text, text_concatenate(project->arena, "${", name));
}

/* `set` is the command line's word for `option`, but here it only makes a Tcl variable. */
static void warn_of_set(const struct project *project, const struct config *config)
{
    const char *text = project->text;
    for (const char *at = text; (at = strstr(at, "set")); at++) {
        const char *after = at + strlen("set"), *start = after + strspn(after, " \t");
        if (start == after || !starts_command(text, at))
            continue;
        const char *name = arena_copy_part(project->arena, start, strcspn(start, " \t\n;"));
        if (!config_find(config, name) || reads_variable(project, name))
            continue;
        struct place place = {project->path, 1 + (unsigned)count_newlines(text, at)};
        report_warning(project->diagnostics, place,
                       "`set` makes a Tcl variable, and has no effect on the option %s", name);
        report_hint(project->diagnostics, "write: option %s VALUE", name);
    }
}

void warn_of_suspect_lines(const struct project *project, const struct config *config)
{
    warn_of_unknown_targets(project, config->catalog->repository);
    warn_of_set(project, config);
}
