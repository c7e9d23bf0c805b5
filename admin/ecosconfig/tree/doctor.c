/* The command `doctor`, and the use of fixes by the others. */
#include "admin/ecosconfig/tree/doctor.h"

#include "admin/report/hazards.h"
#include "builder/plan/plan.h"
#include "cdl/workspace/project/project_workspace.h"
#include "support/path.h"

static const struct flag apply_flag = {
    "apply", .summary = "add a `fix` line for each hazard that has a fix"};
static const struct flag list_flag = {"list", .summary = "list all the fixes that there are"};

static bool examine(struct context *context, enum examination_scope scope, const char *directory)
{
    examination_free(&context->examination);
    context->examination = (struct examination){.config = context->config,
                                                .site = &context->workspace.site,
                                                .scope = scope,
                                                .directory = directory};
    return examination_run(&context->examination);
}

bool context_apply_fixes(struct context *context, const char *build_tree, bool builds)
{
    struct examination *examination = &context->examination;
    const char *directory = context->options.no_updates
                                ? NULL
                                : path_join(&context->arena, build_tree, STATE_DIRECTORY "/fixed");
    if (!examine(context, builds ? EXAMINE_FOR_BUILD : EXAMINE_FIX_LINES, directory))
        return false;
    /* Beside a savefile, the application is not in sight, and may have dealt with the hazard. */
    bool is_strict = context->workspace.project && !context->options.ignore_errors;
    FOR_EACH (finding, examination->findings)
        if (finding->kind == FINDING_HAZARD)
            hazard_report(finding, is_strict ? SEVERITY_ERROR : SEVERITY_WARNING,
                          &context->diagnostics);
    if (is_strict && examination_count(examination, FINDING_HAZARD)) {
        if (context->json)
            hazards_put(context->json, examination);
        return report_hint(&context->diagnostics, "-i builds it all the same");
    }
    return !directory || examination_write_packages(examination);
}

void keep_build_output(void *buffer, const char *line)
{
    enum { MOST_BYTES = 16 << 20 };
    if (((struct buffer *)buffer)->length < MOST_BYTES)
        buffer_add_all(buffer, line, "\n");
}

void explain_failed_build(struct workspace *workspace, struct config *config, const char *output,
                          json_t *json, struct diagnostics *diagnostics)
{
    struct examination examination = {
        .config = config, .site = &workspace->site, .scope = EXAMINE_ALL};
    if (examination_run(&examination))
        hazards_explain_failure(&examination, output, json, diagnostics);
    examination_free(&examination);
}

static bool list_fixes(struct context *context)
{
    struct workspace *workspace = &context->workspace;
    struct fixes fixes = {0};
    if (!fixes_load(&fixes, workspace->site.fix_directories, &context->arena, workspace->host,
                    &context->diagnostics))
        return false;
    json_t *items = context->json ? json_put_array(context->json, "known_fixes") : NULL;
    FOR_EACH (fix, fixes) {
        if (!items) {
            printf("%-22s %s%s\n", fix->name, fix->summary, fix_has_remedy(fix) ? "" : " (no fix)");
            continue;
        }
        json_t *item = json_add_object(items);
        json_put_text(item, "name", fix->name);
        json_put_text(item, "summary", fix->summary);
        json_put_text(item, "file", fix->path);
        json_put_bool(item, "fixable", fix_has_remedy(fix));
    }
    return true;
}

static struct words fixable_hazards(struct examination *examination)
{
    struct words names = {0};
    FOR_EACH (finding, examination->findings)
        if (finding->kind == FINDING_HAZARD && fix_has_remedy(finding->fix))
            vector_push(&examination->arena, &names, finding->fix->name);
    return names;
}

static bool add_fix_lines(struct context *context, struct words names)
{
    struct words lines = {0};
    FOR_EACH (name, names)
        vector_push(&context->arena, &lines, text_concatenate(&context->arena, "fix ", *name));
    if (context->options.no_updates)
        return true;
    if (!context->workspace.project)
        return site_append_lines(&context->workspace.site, lines, &context->diagnostics);
    FOR_EACH (line, lines)
        if (!workspace_add_site_line(&context->workspace, *line))
            return false;
    return context_save(context);
}

bool context_add_fixes(struct context *context)
{
    struct examination *examination = &context->examination;
    if (!examine(context, EXAMINE_ALL, NULL))
        return false;
    struct words names = fixable_hazards(examination);
    if (names.count && !add_fix_lines(context, names))
        return false;
    if (context->json)
        json_object_set_new(context->json, "fixes", json_words(names));
    else if (names.count && context->options.verbosity != VERBOSITY_QUIET)
        printf("Added %zu fix%s for %s\n", names.count, names.count == 1 ? "" : "es",
               compiler_name(&context->arena, examination_prefix(examination)));
    FOR_EACH (finding, examination->findings)
        if (finding->kind == FINDING_HAZARD && !fix_has_remedy(finding->fix))
            hazard_report(finding, SEVERITY_WARNING, &context->diagnostics);
    return true;
}

/* A missing compiler is a hazard of its own. This one may exist, but only a build may run it. */
static bool check_compiler_was_probed(struct context *context)
{
    struct examination *examination = &context->examination;
    const char *prefix = examination_prefix(examination);
    if (examination->compiler || compiler_is_missing(&context->arena, prefix))
        return true;
    report_error(&context->diagnostics, NOWHERE,
                 "cannot examine %s: outside a build, only a compiler on the PATH is run",
                 compiler_name(&context->arena, prefix));
    return report_hint(&context->diagnostics,
                       "put its directory on the PATH, and use no make text in its name");
}

static void print_outcome(struct context *context, size_t hazards, size_t fixable, bool has_applied)
{
    const struct examination *examination = &context->examination;
    size_t applied = examination_count(examination, FINDING_APPLIED);
    if (!hazards) {
        printf("No hazards with %s", examination->compiler);
        if (applied)
            printf(" and %zu fix%s", applied, applied == 1 ? "" : "es");
        puts(".");
        return;
    }
    printf("%zu hazard%s.", hazards, hazards == 1 ? "" : "s");
    if (has_applied)
        printf(" %s %zu `fix` line%s to %s.", context->options.no_updates ? "Would add" : "Added",
               fixable, fixable == 1 ? "" : "s",
               context->workspace.project ? context->workspace.path : context->workspace.site.path);
    else if (fixable)
        printf(" `ecosconfig doctor --apply` fixes %s.",
               fixable < hazards ? arena_format(&context->arena, "%zu", fixable)
               : hazards == 1    ? "it"
                                 : "them");
    putchar('\n');
}

static bool run_doctor(struct context *context, struct words operands)
{
    (void)operands;
    struct examination *examination = &context->examination;
    bool applies = flag_is_set(context->line, &apply_flag);
    if (flag_is_set(context->line, &list_flag))
        return applies
                   ? report_error(&context->diagnostics, NOWHERE, "give either --list or --apply")
                   : context_prepare(context, 0) && list_fixes(context);
    if (!context_prepare(context, applies ? CHANGES : LOADS) ||
        !examine(context, EXAMINE_ALL, NULL) || !check_compiler_was_probed(context))
        return false;
    size_t hazards = examination_count(examination, FINDING_HAZARD);
    struct words fixable = fixable_hazards(examination);
    struct words added = applies ? fixable : (struct words){0};
    if (added.count && !add_fix_lines(context, added))
        return false;
    if (context->json) {
        hazards_put(context->json, examination);
        json_object_set_new(context->json, "added", json_words(added));
    } else {
        hazards_print(examination);
        print_outcome(context, hazards, fixable.count, added.count);
    }
    return hazards == added.count;
}

const struct command doctor_command = {
    .name = "doctor",
    .summary = "find what today's compiler would break, and fix it",
    .description =
        "Examines the configuration with its toolchain, and lists each hazard with its cause and\n"
        "its fix. It builds nothing. The status is 1 while any hazard remains.",
    .run = run_doctor,
    .flags = FLAGS(&apply_flag, &list_flag, &all_variants_flag),
    .needs = PREPARES_ITSELF,
};
