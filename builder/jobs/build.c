/* Goals, and the order of the phases. */
#include "builder/jobs/jobs.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/generate/generate.h"
#include "builder/inputs/options.h"
#include "support/subtree.h"

void build_tell(struct build *build, enum build_event_kind kind, const char *text)
{
    build->request->observe(build->request->data,
                            &(struct build_event){kind, text, build->done, build->due});
}

void build_announce(struct build *build, const char *action, const char *subject)
{
    build_tell(build, EVENT_STARTED, arena_format(build->arena, "%-6s %s", action, subject));
}

bool build_save(struct build *build)
{
    return state_save(build->state) || report_errno(build->diagnostics, "write", STATE_FILE);
}

bool job_is_due(struct build *build, struct job *job)
{
    job->verdict = job_verdict(build->state, record_find(build->state, job->name), job->base,
                               job->call ? &job->call->flags : NULL);
    if (job->verdict.reason)
        build_tell(build, EVENT_REASON,
                   arena_format(build->arena, "%s is due: %s", job->name, job->verdict.reason));
    else
        FOR_EACH (file, job->verdict.edited)
            owned_warn_of_edit(*file, build->diagnostics);
    return job->verdict.reason != NULL;
}

bool job_record(struct build *build, struct job *job, struct input_set reads, struct files made)
{
    struct record record = {job->name, job->base, reads, {0}};
    FOR_EACH (file, made)
        vector_push(build->arena, &record.outputs,
                    (struct output){.file = *file,
                                    .before = VALUE_ABSENT,
                                    .after = file_note_written(build->state, *file, NULL)});
    record_put(build->state, record);
    job->verdict.reason = NULL;
    return build_save(build);
}

void build_note_maker(struct build *build, const struct task *task)
{
    FOR_EACH (job, task->jobs) {
        const struct record *record = record_find(build->state, (*job)->name);
        for (size_t i = 0; record && i < record->outputs.count; i++)
            if (record->outputs.at[i].role != OUTPUT_FOREIGN)
                table_put(build->arena, &build->makers, record->outputs.at[i].file->path,
                          task->name);
    }
}

/* How far some goals take the build. */
struct extent_of_build {
    bool has_headers;
    bool has_host_tools;
    size_t steps;
    bool has_libraries;
    bool is_whole;
    bool *tests; /* these two have a flag for each, or are NULL if none is wanted */
    bool *programs;
};

static bool run_phases(struct build *build, const struct extent_of_build *extent)
{
    const struct plan *plan = build->plan;
    const struct build_cache *cache = build->request->cache;
    bool is_building = extent->has_host_tools || extent->steps || extent->has_libraries;
    build->makers = (struct table){0};
    if (!install_headers(build, is_building) || (is_building && !host_tools_build(build)))
        return false;
    for (size_t i = 0; is_building && i <= extent->steps; i++) {
        if (i <= plan->early_steps && extent->is_whole)
            cache->before_early_phase(cache->data, build, i);
        if (i == plan->early_steps && extent->has_libraries) {
            bool is_compiled = compile_libraries(build);
            if (build->must_restart || (!is_compiled && !build->request->keep_going) ||
                !archive_libraries(build) || !is_compiled)
                return false;
        }
        if (i < extent->steps && !step_run(build, i))
            return false;
    }
    return true;
}

static bool build_up_to(struct build *build, const struct extent_of_build *extent)
{
    bool is_built;
    do {
        build->must_restart = false;
        host_tools_leave_path(build->arena, build->plan);
        is_built = run_phases(build, extent);
    } while (build->must_restart);
    if (!is_built || build->request->is_dry_run)
        return is_built;
    if (extent->has_headers)
        build_tell(build, EVENT_FINISHED, "headers");
    if (extent->programs && !link_programs(build, extent->programs))
        return false;
    if (extent->is_whole)
        build_tell(build, EVENT_FINISHED, "build");
    return !extent->tests || link_tests(build, extent->tests);
}

static bool is_same_path(struct build *build, const char *a, const char *b)
{
    const char *top = build->plan->build_tree;
    return text_equal(path_collapse(build->arena, path_from(build->arena, top, a)),
                      path_collapse(build->arena, path_from(build->arena, top, b)));
}

static bool is_goal_of_test(struct build *build, const char *goal, const struct plan_test *test)
{
    struct arena *arena = build->arena;
    if (text_ends_with(goal, PACKAGE_TESTS_GOAL))
        return is_same_path(
            build, goal,
            path_join(arena, test->compilation.package->directory, PACKAGE_TESTS_GOAL));
    if (!strstr(goal, path_name(test->name)))
        return text_equal(goal, "tests");
    const char *program = path_join(arena, build->plan->prefix, test_program(arena, test));
    return text_equal(goal, "tests") ||
           text_equal(goal, compilation_object(arena, &test->compilation)) ||
           is_same_path(build, goal, program) ||
           (getenv("EXEEXT") &&
            is_same_path(build, goal, text_concatenate(arena, program, getenv("EXEEXT"))));
}

static bool asks_for_everything(struct build *build, const char *goal)
{
    bool is_known =
        text_equal(goal, "build") || text_equal(goal, "libraries") || text_equal(goal, "tests");
    FOR_EACH (package, build->plan->packages)
        is_known = is_known || text_equal(goal, path_join(build->arena, (*package)->directory,
                                                          PACKAGE_TESTS_GOAL));
    FOR_EACH (compilation, build->plan->compilations)
        is_known = is_known || text_equal(goal, compilation_object(build->arena, compilation));
    return is_known;
}

static bool add_step_goal(struct build *build, const char *goal, struct extent_of_build *extent)
{
    const struct plan *plan = build->plan;
    FOR_EACH (tool, plan->host_tools)
        if (is_same_path(build, goal, host_tool_path(build->arena, plan, tool)))
            return extent->has_host_tools = true;
    for (size_t i = plan->steps.count; i > 0; i--) {
        if (is_same_path(build, goal, step_target(build->arena, plan, &plan->steps.at[i - 1]))) {
            extent->steps = extent->steps > i ? extent->steps : i;
            extent->has_libraries |= i > plan->early_steps;
            return true;
        }
    }
    return false;
}

static bool add_program_goal(struct build *build, const char *goal, struct extent_of_build *extent)
{
    const struct plan *plan = build->plan;
    bool has_program = false;
    for (size_t i = 0; i < plan->programs.count; i++) {
        const struct plan_program *program = &plan->programs.at[i];
        bool is_reserved = words_contain(WORDS("libraries", "headers", "tests"), goal);
        if (!text_equal(goal, "build") && (is_reserved || !text_equal(goal, program->name)) &&
            !words_contain(program_files(build->arena, program), goal))
            continue;
        if (!extent->programs)
            extent->programs = arena_array(build->arena, bool, plan->programs.count);
        extent->programs[i] = has_program = true;
    }
    return has_program;
}

static bool add_goal(struct build *build, const char *goal, struct extent_of_build *extent)
{
    const struct plan *plan = build->plan;
    bool has_test = false;
    for (size_t i = 0; i < plan->tests.count; i++) {
        if (!is_goal_of_test(build, goal, &plan->tests.at[i]))
            continue;
        if (!extent->tests)
            extent->tests = arena_array(build->arena, bool, plan->tests.count);
        extent->tests[i] = has_test = true;
    }
    if (add_program_goal(build, goal, extent) || has_test || asks_for_everything(build, goal)) {
        extent->is_whole = extent->has_libraries = true;
        extent->steps = plan->steps.count;
    } else if (text_equal(goal, "headers")) {
        extent->has_headers = true;
    } else if (!add_step_goal(build, goal, extent) && !file_exists(goal)) {
        /* Like make, it has nothing to do for a file that is there. */
        report_error(build->diagnostics, NOWHERE, "there is no goal `%s`", goal);
        return report_hint(build->diagnostics,
                           "the usual goals are build, headers, tests and clean");
    }
    return true;
}

static enum walk remove_unless_makefile(void *data, const struct subtree_entry *entry)
{
    (void)data;
    return text_equal(entry->name, "makefile") || subtree_remove(entry->path) ? WALK_PAST
                                                                              : WALK_FAILED;
}

static bool is_cleaning(const char *goal)
{
    return text_equal(path_name(goal), "clean");
}

/* The goal is `clean`, or DIRECTORY/clean for one package. */
static bool clean(struct build *build, const char *goal)
{
    bool is_all = text_equal(goal, "clean");
    FOR_EACH (package, build->plan->packages) {
        const char *directory = (*package)->directory;
        if ((is_all || text_equal(path_directory(build->arena, goal), directory)) &&
            file_exists(directory) && !subtree_walk(directory, remove_unless_makefile, NULL))
            return report_errno(build->diagnostics, "clean", directory);
    }
    FOR_EACH (program, build->plan->programs) {
        struct words files = program_files(build->arena, program);
        vector_push(build->arena, &files,
                    path_join(build->arena, program->package->directory, "objects"));
        FOR_EACH (file, files)
            if (is_all && !subtree_remove(*file))
                return report_errno(build->diagnostics, "remove", *file);
    }
    if (is_all && !subtree_remove(SNAPSHOT_DIRECTORY))
        return report_errno(build->diagnostics, "remove", SNAPSHOT_DIRECTORY);
    build->state->memos = (struct table){0};
    files_tick(build->state);
    if (is_all)
        build_tell(build, EVENT_FINISHED, "clean");
    return true;
}

/* `clean` takes its turn. The goals between two of those are reached together. */
static bool run_goals(struct build *build, struct words goals)
{
    bool all_reached = true, has_settings = false;
    for (size_t next = 0; next < goals.count && (all_reached || build->request->keep_going);) {
        if (is_cleaning(goals.at[next])) {
            all_reached &= clean(build, goals.at[next++]);
            continue;
        }
        if (!has_settings && !(has_settings = settings_find(build)))
            return false;
        struct extent_of_build extent = {0};
        bool names_tests = false;
        for (; next < goals.count && !is_cleaning(goals.at[next]); next++) {
            names_tests |= text_equal(goals.at[next], "tests");
            if (!add_goal(build, goals.at[next], &extent))
                return false;
        }
        bool is_built = build_up_to(build, &extent);
        if (is_built && names_tests && !build->request->is_dry_run)
            build_tell(build, EVENT_FINISHED, "tests");
        all_reached &= is_built;
    }
    return all_reached;
}

bool is_assignment(const char *word)
{
    size_t length = 0;
    while (is_name_character(word[length]))
        length++;
    return length && word[length + strspn(word + length, ":+?")] == '=';
}

/* Puts the variables in the environment, as make does. Returns what takes them out again. */
static struct words export_variables(struct arena *arena, struct words variables)
{
    struct words before = {0};
    FOR_EACH (variable, variables) {
        const char *name = arena_copy_part(arena, *variable, strcspn(*variable, ":+?="));
        const char *value = strchr(*variable, '=');
        vector_push(arena, &before,
                    getenv(name) ? text_concatenate(arena, name, "=", getenv(name)) : name);
        if (value)
            setenv(name, value + 1, 1);
        else
            unsetenv(name);
    }
    return before;
}

static bool run_here(const struct plan *plan, const struct build_request *request,
                     struct diagnostics *diagnostics)
{
    struct plan own = *plan;
    struct state state;
    if (request->state)
        state = *request->state;
    else
        state_open(&state, plan);
    state.shared = request->cache->answers;
    struct build build = {.plan = &own,
                          .request = request,
                          .diagnostics = diagnostics,
                          .state = &state,
                          .arena = &state.arena};
    struct words before = export_variables(build.arena, request->variables);
    aside_put_back(&state, true, diagnostics);
    bool is_built = run_goals(&build, request->goals.count ? request->goals : WORDS("build"));
    is_built = (is_built ? build_save(&build) : state_save(&state)) && is_built;
    host_tools_leave_path(build.arena, &own);
    for (size_t i = before.count; i > 0; i--)
        export_variables(build.arena, WORDS(before.at[i - 1]));
    state_close(&state);
    return is_built;
}

bool build_run(const struct plan *plan, const struct build_request *request,
               struct diagnostics *diagnostics)
{
    int origin = open(".", O_PATH | O_CLOEXEC);
    if (origin < 0)
        return report_errno(diagnostics, "open", ".");
    bool is_built = chdir(plan->build_tree) == 0
                        ? run_here(plan, request, diagnostics)
                        : report_errno(diagnostics, "enter", plan->build_tree);
    if (fchdir(origin) != 0)
        is_built = report_errno(diagnostics, "return from", plan->build_tree);
    close(origin);
    return is_built;
}
