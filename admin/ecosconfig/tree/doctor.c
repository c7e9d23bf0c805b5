/* The command `doctor`, and the use of fixes by the others. */
#include "admin/ecosconfig/tree/doctor.h"

#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/hazards.h"
#include "cdl/workspace/project/project_workspace.h"
#include "support/path.h"

static const struct flag apply_flag = {
    "apply", .summary = "add a `fix` line for each hazard that has a fix"};
static const struct flag list_flag = {"list", .summary = "list all the fixes that there are"};

/* What follows `start` in the last word that begins with it; or NULL. */
static const char *value_after(struct words words, const char *start)
{
    const char *value = NULL;
    FOR_EACH (word, words)
        if (text_starts_with(*word, start))
            value = *word + strlen(start);
    return value;
}

/* What COMMAND_PREFIX= on the command line says, less its last hyphen; or NULL. */
static const char *prefix_for_one_build(struct context *context)
{
    const char *given = value_after(context->line->operands, "COMMAND_PREFIX=");
    return given
               ? arena_copy_part(&context->arena, given, strlen(given) - text_ends_with(given, "-"))
               : NULL;
}

static bool examine(struct context *context, enum examination_scope scope, const char *directory)
{
    examination_free(&context->examination);
    context->examination = (struct examination){.config = context->config,
                                                .site = &context->workspace.site,
                                                .scope = scope,
                                                .directory = directory,
                                                .other_prefix = prefix_for_one_build(context)};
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
        if (context->request.variant)
            report_hint(&context->diagnostics,
                        "for this variant, run `ecosconfig doctor --apply --variant %s`",
                        context->request.variant);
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

/* Most failures are plain mistakes, which are not worth an examination. */
static bool shows_symptom(struct workspace *workspace, const char *output)
{
    struct arena arena = {0};
    struct fixes fixes = {0};
    bool shows = false;
    if (fixes_load(&fixes, workspace->site.fix_directories, &arena, workspace->host,
                   workspace->diagnostics))
        FOR_EACH (fix, fixes)
            shows = shows || fix_explains(fix, output);
    arena_free(&arena);
    return shows;
}

static bool explain_failure(struct workspace *workspace, struct config *config, const char *output,
                            json_t *json, struct diagnostics *diagnostics)
{
    struct examination examination = {
        .config = config, .site = &workspace->site, .scope = EXAMINE_ALL};
    bool is_explained = shows_symptom(workspace, output) && examination_run(&examination) &&
                        hazards_explain_failure(&examination, output, json, diagnostics);
    examination_free(&examination);
    return is_explained;
}

bool context_explain_failure(struct context *context, const char *output)
{
    return explain_failure(&context->workspace, context->config, output, context->json,
                           &context->diagnostics);
}

void explain_failure_of_plan(const struct plan *plan, const char *output,
                             struct diagnostics *diagnostics)
{
    if (!plan->savefile)
        return;
    bool is_project = plan_is_of_project(plan);
    struct workspace_request request = {
        .savefile = is_project ? NULL : plan->savefile,
        .project = is_project ? plan->savefile : NULL,
        .variant = value_after(plan->qualifiers, "--variant="),
        .search_path = plan->search_path,
        .is_remembered = true,
        .trusts_scripts = words_contain(plan->qualifiers, "--trust-scripts"),
        .is_read_only = true,
    };
    struct diagnostics silent = {0};
    struct workspace workspace;
    struct config *config =
        workspace_open(&workspace, request, &silent) ? workspace_load(&workspace) : NULL;
    if (config)
        explain_failure(&workspace, config, output, NULL, diagnostics);
    config_free(config);
    workspace_close(&workspace);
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
        json_put_words(context->json, "fixes", names);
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
    printf("%zu hazard%s.", hazards, plural_ending(hazards));
    if (has_applied)
        printf(" %s %zu `fix` line%s to %s.", context->options.no_updates ? "Would add" : "Added",
               fixable, plural_ending(fixable),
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
    if (!context_prepare_build(context, applies ? CHANGES : LOADS) ||
        !examine(context, EXAMINE_ALL, NULL) || !check_compiler_was_probed(context))
        return false;
    size_t hazards = examination_count(examination, FINDING_HAZARD);
    struct words fixable = fixable_hazards(examination);
    struct words added = applies ? fixable : (struct words){0};
    if (added.count && !add_fix_lines(context, added))
        return false;
    if (context->json) {
        hazards_put(context->json, examination);
        json_put_words(context->json, "added", added);
    } else {
        const struct workspace_project *project = context->workspace.project;
        bool is_quiet = context->options.verbosity == VERBOSITY_QUIET;
        if (!is_quiet || hazards > added.count)
            hazards_print(examination, project ? project->variant : NULL);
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
