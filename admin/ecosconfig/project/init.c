/* The command `init`: starts a project, afresh or from the savefile beside it. */
#include "admin/ecosconfig/context.h"

#include <glob.h>
#include <stdlib.h>

#include "admin/ecosconfig/tree/doctor.h"
#include "cdl/infer/infer.h"
#include "cdl/project/runners.h"
#include "cdl/workspace/project/convert.h"
#include "support/files.h"
#include "support/installation.h"
#include "support/path.h"
#include "support/process.h"

#define STARTER_TARGET "host"
#define SOURCE_PATTERNS "src/*.c src/*.cxx src/*.cpp src/*.S"
#define IGNORED_PATHS "/" PROJECT_BUILD_FOLDER "/\n/" FETCHED_FOLDER "/\n/.clangd\n"

struct start {
    struct context *context;
    struct arena *arena;
    bool converts;
    bool uses_starter;
    struct conversion conversion;
    struct project_lines runner;
    struct words written;
};

static bool check_can_start(const struct start *start, struct words operands)
{
    struct diagnostics *diagnostics = &start->context->diagnostics;
    if (file_name_is_taken(PROJECT_FILE))
        return report_error(diagnostics, IN_FILE(PROJECT_FILE),
                            "this folder has a project already");
    if (!start->converts || !operands.count)
        return true;
    report_error(diagnostics, IN_FILE(start->context->request.savefile),
                 "`init` converts this savefile, so it takes no target");
    return report_hint(diagnostics, "leave the target out, or start in another folder");
}

static bool open_repository(struct start *start)
{
    struct context *context = start->context;
    const char *variable = getenv("ECOS_REPOSITORY");
    const char *chosen = repository_choose_path(start->arena, context->request.search_path);
    start->uses_starter = !context->request.search_path && !(variable && *variable) &&
                          !file_exists(path_join(start->arena, chosen, "ecos.db"));
    if (start->uses_starter && !(context->request.search_path = installed_data(
                                     start->arena, "starter", &context->diagnostics)))
        return false;
    return context_prepare(context, LOCKS);
}

static void add_line(struct start *start, enum line_kind kind, const char *word)
{
    struct project_line line = {.kind = kind};
    vector_push(start->arena, &line.words, word);
    vector_push(start->arena, &start->conversion.lines, line);
}

static bool configure_afresh(struct start *start, struct words operands)
{
    struct context *context = start->context;
    if (!operands.count && !repository_find_target(context->workspace.repository, STARTER_TARGET)) {
        report_error(&context->diagnostics, NOWHERE, "`init` needs a target for this repository");
        return report_hint(&context->diagnostics, "`ecosconfig list targets` shows them");
    }
    context->config = workspace_new_config(&context->workspace);
    if (!packages_start(context->config, operands.count ? operands.at[0] : STARTER_TARGET,
                        operands.count > 1 ? operands.at[1] : "default", NULL))
        return false;
    add_line(start, LINE_TARGET, context->config->target);
    add_line(start, LINE_TEMPLATE, context->config->template_name);
    return true;
}

/* The project is to give the headers that `tree` would, and that infers once more. */
static bool convert_savefile(struct start *start)
{
    struct context *context = start->context;
    if (!context_load(context))
        return false;
    if (!context->options.no_resolve)
        infer_pass(context->config);
    return convert_config(&context->workspace, context->config, &start->conversion);
}

static bool already_holds(const struct project_line *line, const struct entity *entity)
{
    if (line->kind == LINE_OPTION)
        return value_equal(entity_value(entity), text_value(line->words.at[1]));
    return line->kind == (entity_is_live(entity) ? LINE_ENABLE : LINE_DISABLE);
}

/*
 * Forks and templates differ in their options, so values for what is not loaded are left out. A
 * converted savefile must keep its values, and gets the runner only if they suit it.
 */
static bool choose_runner(struct start *start)
{
    const struct config *config = start->context->config;
    struct repository *repository = start->context->workspace.repository;
    struct project_lines lines;
    if (!runners_find(start->arena, repository, repository_find_target(repository, config->target),
                      &lines))
        return false;
    if (start->converts)
        lines = runners_essentials(lines);
    FOR_EACH (line, lines) {
        bool is_value = line_gives_value(line->kind);
        const struct entity *entity = is_value ? config_find(config, line->words.at[0]) : NULL;
        if (is_value && (!entity || !definition_is_settable(entity->definition)))
            continue;
        if (start->converts && !line_is_command(line->kind)) {
            if (entity && already_holds(line, entity))
                continue;
            start->runner.count = 0;
            break;
        }
        vector_push(start->arena, &start->runner, *line);
    }
    return true;
}

static void print_repositories(const struct start *start, struct buffer *out)
{
    const char *here = path_absolute(start->arena, ".");
    if (start->uses_starter) {
        buffer_add(out, "repository -starter\n");
        return;
    }
    FOR_EACH (root, start->context->workspace.repository->roots) {
        const char *path = *root;
        if (path_is_within(path, here) && !text_equal(here, "/"))
            path = path[strlen(here)] ? path + strlen(here) + 1 : ".";
        if (*path == '-' || *path == '~')
            path = text_concatenate(start->arena, "./", path);
        buffer_add_all(out, line_text(start->arena, LINE_REPOSITORY, WORDS(path)), "\n");
    }
}

static const char *project_text(const struct start *start)
{
    struct arena *arena = start->arena;
    const char *site = start->context->workspace.site.path;
    struct buffer out = {0};
    print_repositories(start, &out);
    if (file_exists(site) && !text_equal(site, "ecos.site")) {
        buffer_add(&out, "include ");
        script_quote(&out, site);
        buffer_add_char(&out, '\n');
    }
    buffer_add_char(&out, '\n');
    FOR_EACH (line, start->conversion.lines)
        buffer_add_all(&out, line_text(arena, line->kind, line->words), "\n");
    if (start->conversion.idle.count)
        buffer_add(&out,
                   "\n# The savefile also gave these values, to options that are inactive.\n");
    FOR_EACH (line, start->conversion.idle)
        buffer_add_all(&out, "# ",
                       text_replace(arena, line_text(arena, line->kind, line->words), "\n", "\n# "),
                       "\n");
    buffer_add(&out, "\nprogram app {\n    sources " SOURCE_PATTERNS "\n}\n");
    if (start->runner.count) {
        buffer_add_char(&out, '\n');
        runners_print(&out, start->context->config->target, start->runner);
    }
    return buffer_finish(&out, arena);
}

static bool create(struct start *start, const char *path, const char *text)
{
    if (file_name_is_taken(path))
        return true;
    vector_push(start->arena, &start->written, path);
    return start->context->options.no_updates ||
           (directory_make(path_directory(start->arena, path)) &&
            file_replace(path, span_of(text), PRECIOUS)) ||
           report_errno(&start->context->diagnostics, "write the file", path);
}

static bool has_sources(struct arena *arena)
{
    struct words patterns = words_split(arena, SOURCE_PATTERNS);
    bool found = false;
    FOR_EACH (pattern, patterns) {
        glob_t matches = {0};
        found |= glob(*pattern, GLOB_NOSORT, NULL, &matches) == 0;
        globfree(&matches);
    }
    return found;
}

/* An application that is there already has an entry point of its own. */
static bool create_main(struct start *start)
{
    if (has_sources(start->arena))
        return true;
    struct diagnostics *diagnostics = &start->context->diagnostics;
    const char *model = installed_data(start->arena, "project/src/main.c", diagnostics);
    struct buffer text = {0};
    bool created = model && (file_read(model, &text) || report_errno(diagnostics, "read", model)) &&
                   create(start, "src/main.c", buffer_text(&text));
    buffer_free(&text);
    return created;
}

/* A file of git's that is there already is the user's, who is told what it lacks. */
static bool create_for_git(struct start *start, const char *path, const char *text)
{
    struct buffer old = {0};
    bool exists = file_read(path, &old);
    const char *present = buffer_finish(&old, start->arena);
    struct words lines = words_split_at(start->arena, text, '\n'), missing = {0};
    FOR_EACH (line, lines)
        if (exists && !strstr(present, *line))
            vector_push(start->arena, &missing, *line);
    if (missing.count)
        report_warning(&start->context->diagnostics, IN_FILE(path),
                       "this file is left as it is; add these lines to it:");
    FOR_EACH (line, missing)
        report_hint(&start->context->diagnostics, "%s", *line);
    return create(start, path, text);
}

/* The project's own file comes last, so that an `init` which was cut short can be run again. */
static bool create_files(struct start *start)
{
    return create_main(start) && create_for_git(start, ".gitignore", IGNORED_PATHS) &&
           create_for_git(start, ".gitattributes", LOCK_FILE " merge=union\n") &&
           create(start, PROJECT_FILE, project_text(start));
}

/* From here on, the context works on the project that has just been written. */
static bool enter_project(struct context *context)
{
    config_free(context->config);
    context->config = NULL;
    workspace_close(&context->workspace);
    context->request.savefile = context->request.search_path = NULL;
    context->request.project = PROJECT_FILE;
    return context_prepare(context, CHANGES);
}

static void report_start(const struct start *start)
{
    const struct context *context = start->context;
    if (context->json) {
        json_put_text(context->json, "target", context->config->target);
        json_put_text(context->json, "template", context->config->template_name);
        json_put_bool(context->json, "converted", start->converts);
        json_put_words(context->json, "files", start->written);
    } else if (context->options.verbosity != VERBOSITY_QUIET) {
        printf("%s %s\n", context->options.no_updates ? "Would write" : "Wrote",
               words_join(start->arena, start->written, ", "));
        if (start->converts && !context->options.no_updates)
            puts("Commands here now use ecos.project. A makefile made earlier still builds the "
                 "savefile.");
    }
}

static bool run_init(struct context *context, struct words operands)
{
    struct start start = {.context = context, .arena = &context->arena};
    start.converts = context->request.savefile || file_name_is_taken("ecos.ecc");
    if (!context->request.savefile)
        context->request.savefile = "ecos.ecc";
    if (!open_repository(&start) || !check_can_start(&start, operands) ||
        !(start.converts ? convert_savefile(&start) : configure_afresh(&start, operands)) ||
        !choose_runner(&start) || !create_files(&start))
        return false;
    report_start(&start);
    if (context->options.no_updates)
        return true;
    if (!enter_project(context))
        return false;
    context_print_conflicts(context, config_conflicts(context->config));
    return start.converts || context_add_fixes(context);
}

const struct command init_command = {
    .name = "init",
    .usage = "[TARGET [TEMPLATE]]",
    .summary = "start a project here, or convert the savefile to one",
    .description = "It writes ecos.project and src/main.c, and overwrites nothing. Without\n"
                   "ECOS_REPOSITORY it uses the starter repository, whose default target is host.",
    .run = run_init,
    .operands = {0, 2},
    .needs = PREPARES_ITSELF,
};
