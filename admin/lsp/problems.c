/* Diagnostics and code actions: the checker's findings, loading's messages, and conflicts. */
#include "admin/lsp/analysis.h"

#include "cdl/config/conflict.h"
#include "cdl/lint/audit.h"
#include "cdl/project/project_edit.h"
#include "cdl/query/repository_index.h"
#include "cdl/repair/repair.h"
#include "cdl/savefile/savefile.h"
#include "cdl/workspace/project/project_workspace.h"
#include "support/nearest.h"
#include "support/source.h"

/* The kind of a problem that is no finding of cdl/lint. */
#define UNNAMED LINT_KINDS

static bool holds_configuration(const struct analysis *analysis)
{
    return analysis_is_document(analysis, analysis->workspace.path);
}

/* Makes "X has been renamed to Y" a replacement. */
static void take_renaming(struct analysis *analysis, struct lint_finding *problem, const char *hint)
{
    static const char middle[] = " has been renamed to ";
    const char *end = strstr(hint, middle);
    if (!end)
        return;
    problem->word = arena_copy_part(analysis->arena, hint, (size_t)(end - hint));
    problem->replacement = end + strlen(middle);
}

/* Makes "did you mean X?" a replacement for the word on that line which is nearest to X. */
static void take_suggestion(struct analysis *analysis, struct lint_finding *problem,
                            const char *hint)
{
    static const char start[] = "did you mean ";
    const struct words *lines = lint_file_lines(&analysis->lines, analysis->path, analysis->arena);
    if (problem->replacement || !text_starts_with(hint, start) || !text_ends_with(hint, "?") ||
        !problem->place.line || problem->place.line > lines->count)
        return;
    const char *meant = hint + strlen(start), *line = lines->at[problem->place.line - 1];
    meant += *meant == '`';
    struct nearest nearest = {.wanted =
                                  arena_copy_part(analysis->arena, meant, strcspn(meant, "`?"))};
    for (const char *at = line; *at; at++) {
        struct span name = name_at(line, at);
        if (name.at == at && name.length && !span_is(name, nearest.wanted))
            nearest_offer(&nearest, arena_copy_part(analysis->arena, name.at, name.length));
    }
    problem->word = nearest.best;
    problem->replacement = nearest.best ? nearest.wanted : NULL;
}

static bool has_problem(struct lint_findings problems, const char *message)
{
    FOR_EACH (problem, problems)
        if (text_equal(problem->message, message))
            return true;
    return false;
}

/* An error elsewhere is shown at the top, if it is what keeps the document from being judged. */
static void add_messages(struct analysis *analysis, struct lint_findings *problems, bool is_blocked)
{
    bool has_findings = problems->count > 0, takes_hints = false;
    FOR_EACH (said, analysis->said.list) {
        if (said->severity == SEVERITY_HINT && takes_hints)
            vector_push(analysis->arena, &problems->at[problems->count - 1].hints, said->message);
        if (said->severity > SEVERITY_WARNING)
            continue;
        struct lint_finding problem = {UNNAMED, said->severity, said->place,
                                       .message = said->message};
        bool is_here = analysis_is_document(analysis, said->place.file);
        takes_hints = is_here ? (said->place.line || !has_findings) &&
                                    !(has_findings && has_problem(*problems, said->message))
                              : is_blocked && said->severity == SEVERITY_ERROR;
        if (!is_here && said->place.file)
            problem.message = arena_format(analysis->arena, "%s:%u: %s", said->place.file,
                                           said->place.line, said->message);
        if (!is_here)
            problem.place = IN_FILE(analysis->path);
        if (takes_hints)
            vector_push(analysis->arena, problems, problem);
    }
}

/* The line of the document that gives an entity its value, or that loads its package. */
static struct place line_about(struct analysis *analysis, const struct entity *entity)
{
    if (entity && analysis_is_document(analysis, entity->origin.file))
        return entity->origin;
    struct project_lines lines = workspace_lines(&analysis->workspace);
    FOR_EACH (line, lines) {
        struct words names = line->kind == LINE_ADD ? line_names(line) : (struct words){0};
        FOR_EACH (name, names)
            if (entity && analysis_is_document(analysis, line->place.file) &&
                repository_find_package(analysis->workspace.repository, *name) ==
                    entity->package->version->package)
                return line->place;
    }
    return NOWHERE;
}

/* A savefile has a block for each entity, also for one without a value. */
static struct place block_of(struct analysis *analysis, const struct entity *entity)
{
    const struct words *lines = lint_file_lines(&analysis->lines, analysis->path, analysis->arena);
    const char *head = arena_format(analysis->arena, "cdl_%s %s ",
                                    kind_name(entity->definition->kind), entity->name);
    for (size_t i = 0; i < lines->count; i++)
        if (text_starts_with(lines->at[i], head))
            return (struct place){analysis->path, (unsigned)i + 1};
    return IN_FILE(analysis->path);
}

static struct place place_of_conflict(struct analysis *analysis, const struct conflict *conflict)
{
    if (analysis_is_document(analysis, conflict->place.file))
        return conflict->place;
    struct place place = line_about(analysis, conflict->entity);
    const struct live_rule *rule = conflict->rule;
    for (size_t i = 0; !place.file && rule && i < rule->rule->formula.mentions.count; i++)
        place = line_about(analysis, rule->mentions[i].target);
    return !place.file && holds_configuration(analysis) ? block_of(analysis, conflict->entity)
                                                        : place;
}

static void add_conflicts(struct analysis *analysis, struct lint_findings *problems)
{
    struct conflicts conflicts = config_conflicts(analysis->config);
    FOR_EACH (conflict, conflicts) {
        struct lint_finding problem = {
            UNNAMED, SEVERITY_ERROR, place_of_conflict(analysis, conflict),
            .message = arena_format(analysis->arena, "conflict in %s: %s", conflict->entity->name,
                                    conflict->text)};
        if (problem.place.file)
            vector_push(analysis->arena, problems, problem);
    }
}

static void add_findings(struct analysis *analysis, struct lint_findings *problems)
{
    struct lint_findings findings =
        audit_versions(analysis->workspace.catalog,
                       (struct audited_versions){&analysis->version, 1, 1}, analysis->arena);
    FOR_EACH (finding, findings)
        if (analysis_is_document(analysis, finding->place.file))
            vector_push(analysis->arena, problems, *finding);
}

/* Some configuration may have a name, as long as some package defines it. */
static void read_for_any_configuration(struct analysis *analysis)
{
    struct workspace *workspace = &analysis->workspace;
    struct misfits misfits = {0};
    savefile_read_leniently(workspace_new_config(workspace), analysis->path, &misfits);
    FOR_EACH (misfit, misfits) {
        const struct repository_index *index = repository_index_of(workspace->catalog);
        if (misfit->kind == MISFIT_VALUE || misfit->kind == MISFIT_VERSION ||
            repository_index_definers(index, misfit->name).count)
            continue;
        report_warning(workspace->diagnostics, misfit->place, "no package defines %s",
                       misfit->name);
        repository_index_hint_near_name(index, misfit->name);
    }
}

static void load(struct analysis *analysis)
{
    struct workspace *workspace = &analysis->workspace;
    if (analysis->kind == DOCUMENT_DATABASE)
        repository_warn_of_oddities(workspace->repository);
    if (workspace_has_config(workspace))
        analysis->config = workspace_load(workspace);
    if (analysis->kind != DOCUMENT_FRAGMENT)
        return;
    /* A template, or a fragment that comes with a package, is not meant for this configuration. */
    if (!analysis->config || analysis->version || text_ends_with(analysis->path, ".ect"))
        read_for_any_configuration(analysis);
    else if (!savefile_read(analysis->config, analysis->path) || !config_settle(analysis->config))
        analysis->config = NULL;
}

static struct lint_findings find_problems(struct analysis *analysis)
{
    struct lint_findings problems = {0};
    if (analysis_open(analysis)) {
        if (analysis->version && analysis->kind != DOCUMENT_FRAGMENT)
            add_findings(analysis, &problems);
        load(analysis);
    }
    add_messages(analysis, &problems,
                 !analysis->is_open || (!analysis->config && holds_configuration(analysis)));
    if (analysis->config)
        add_conflicts(analysis, &problems);
    FOR_EACH (problem, problems) {
        FOR_EACH (hint, problem->hints) {
            take_renaming(analysis, problem, *hint);
            take_suggestion(analysis, problem, *hint);
        }
    }
    lint_findings_locate(problems, analysis->arena);
    return problems;
}

static json_t *diagnostic_json(struct analysis *analysis, const struct lint_finding *problem)
{
    const char *message = problem->message;
    FOR_EACH (hint, problem->hints)
        message = text_concatenate(analysis->arena, message, "\n", *hint);
    return json_pack("{so si ss ss* so}", "range", analysis_range(analysis, problem), "severity",
                     problem->severity == SEVERITY_ERROR ? 1 : 2, "source", "ecosconfig", "code",
                     problem->kind == UNNAMED ? NULL : lint_kind_name(problem->kind), "message",
                     json_text(message));
}

json_t *answer_diagnostics(struct analysis *analysis)
{
    json_t *array = json_array();
    struct lint_findings problems = find_problems(analysis);
    FOR_EACH (problem, problems)
        json_array_append_new(array, diagnostic_json(analysis, problem));
    return array;
}

static void add_action(struct analysis *analysis, json_t *actions, const char *title,
                       const char *file, json_t *range, const char *text)
{
    const char *uri = analysis_is_document(analysis, file) ? analysis->path : file;
    json_array_append_new(actions, json_pack("{so ss s{s{s[{so so}]}}}", "title", json_text(title),
                                             "kind", "quickfix", "edit", "changes",
                                             path_to_uri(analysis->arena, uri), "range", range,
                                             "newText", json_text(text)));
}

/* The edit spans the lines that differ. An editor's text has no byte-order mark. */
static void add_project_edit(struct analysis *analysis, json_t *actions, const char *title,
                             const struct project *project)
{
    const char *old = skip_byte_order_mark(project->raw.at),
               *fresh = skip_byte_order_mark(project_bytes(project).at);
    size_t same = 0, old_end = strlen(old), fresh_end = strlen(fresh);
    while (old[same] && old[same] == fresh[same])
        same++;
    same = (size_t)(line_start(old, old + same) - old);
    for (; old_end > same && fresh_end > same && old[old_end - 1] == fresh[fresh_end - 1];
         old_end--)
        fresh_end--;
    for (; old[old_end] && old_end > same && old[old_end - 1] != '\n'; old_end++)
        fresh_end++;
    add_action(analysis, actions, title, project->path,
               range_json(old, 0, (struct span){old + same, old_end - same}),
               arena_copy_part(analysis->arena, fresh + same, fresh_end - same));
}

static void add_repairs(struct analysis *analysis, json_t *actions)
{
    struct workspace *workspace = &analysis->workspace;
    struct project *file = &workspace->project->file;
    struct repairs repairs = repair_propose(analysis->config, analysis->arena);
    FOR_EACH (proposal, repairs.proposals) {
        struct words steps = {0};
        FOR_EACH (step, proposal->steps)
            vector_push(analysis->arena, &steps, step_text(analysis->arena, step));
        struct config *config = workspace_load(workspace);
        if (config && repair_apply(config, proposal) && workspace_record(workspace, config) &&
            file->is_edited)
            add_project_edit(analysis, actions,
                             text_concatenate(analysis->arena, "Repair: ",
                                              steps.count ? words_join(analysis->arena, steps, "; ")
                                                          : "keep the inferred values"),
                             file);
        if (!project_read(file, file->arena, file->host, file->diagnostics, file->path, NULL))
            return;
    }
}

static json_int_t line_of(const struct analysis *analysis, const char *end)
{
    json_t *range = json_object_get(analysis->params, "range");
    return json_integer_value(json_object_get(json_object_get(range, end), "line"));
}

json_t *answer_code_actions(struct analysis *analysis)
{
    json_t *actions = json_array();
    if (analysis->kind == DOCUMENT_OTHER)
        return actions;
    struct lint_findings problems = find_problems(analysis);
    bool touches_problem = false;
    FOR_EACH (problem, problems) {
        json_int_t line = problem->place.line ? problem->place.line - 1 : 0;
        if (line < line_of(analysis, "start") || line > line_of(analysis, "end"))
            continue;
        touches_problem = true;
        if (problem->replacement)
            add_action(analysis, actions,
                       text_concatenate(analysis->arena, "Change to ", problem->replacement),
                       analysis->path, analysis_range(analysis, problem), problem->replacement);
    }
    if (touches_problem && analysis->config && analysis->workspace.project &&
        analysis->kind != DOCUMENT_FRAGMENT)
        add_repairs(analysis, actions);
    return actions;
}
