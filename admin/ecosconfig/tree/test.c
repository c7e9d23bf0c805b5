/* The command `test`: builds the packages' test programs, and runs them one at a time. */
#include "admin/ecosconfig/tree/tree.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>

#include "admin/report/test_report.h"
#include "cdl/workspace/project/project_workspace.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

static const struct flag runner_flag = {
    "runner", "COMMAND",
    .summary = "run each program with this shell command, as its last word or at {}"};
static const struct flag timeout_flag = {
    "timeout", "NUMBER", .summary = "stop a program after so many seconds (default: 300)"};
static const struct flag junit_flag = {"junit", "FILE",
                                       .summary = "also write the results as JUnit XML"};

enum { DEFAULT_TIMEOUT = 300 };

struct session {
    struct context *context;
    struct arena *arena;
    struct test_settings settings;
    struct words patterns;
    struct build_order order;
    struct plan plan;
    struct test_cases tests;
};

static bool read_arguments(struct session *session, struct words arguments)
{
    const struct context *context = session->context;
    const char *timeout = flag_value(context->line, &timeout_flag);
    struct words variables = {0};
    FOR_EACH (word, arguments) {
        const char *name = arena_copy_part(session->arena, *word, strcspn(*word, "="));
        struct words *list =
            strchr(*word, '=') && text_is_identifier(name) ? &variables : &session->patterns;
        vector_push(session->arena, list, *word);
    }
    char *end = NULL;
    session->settings =
        (struct test_settings){.runner = flag_value(context->line, &runner_flag),
                               .timeout = timeout ? strtod(timeout, &end) : DEFAULT_TIMEOUT,
                               .echoes = context->options.verbosity == VERBOSITY_VERBOSE};
    const struct project_line *runner =
        lines_last(workspace_lines(&context->workspace), LINE_RUNNER);
    if (!session->settings.runner && runner && *runner->words.at[0])
        session->settings.runner = text_concatenate(
            session->arena, "cd ", shell_join(session->arena, WORDS(runner->directory)),
            " || exit\n", runner->words.at[0]);
    if ((end && *end) || !(session->settings.timeout > 0))
        return report_error(&session->context->diagnostics, NOWHERE,
                            "--timeout needs a number of seconds above 0, not `%s`", timeout);
    return context_request_build(session->context, variables, &session->order);
}

static bool matches(struct arena *arena, const char *pattern, const struct test_case *test)
{
    return text_equal(pattern, test->package) ||
           fnmatch(arena_format(arena, "*%s*", pattern), test->name, 0) == 0;
}

static bool select_tests(struct session *session)
{
    struct arena *arena = session->arena;
    struct diagnostics *diagnostics = &session->context->diagnostics;
    struct table used = {0};
    FOR_EACH (planned, session->plan.tests) {
        const struct plan_package *package = planned->compilation.package;
        struct test_case test = {.name = path_join(arena, package->directory, planned->name),
                                 .package = package->name,
                                 .goal = compilation_object(arena, &planned->compilation)};
        bool wanted = !session->patterns.count;
        FOR_EACH (pattern, session->patterns) {
            if (matches(arena, *pattern, &test)) {
                table_add(arena, &used, *pattern);
                wanted = true;
            }
        }
        if (wanted)
            vector_push(arena, &session->tests, test);
    }
    if (!session->plan.tests.count)
        return report_error(diagnostics, NOWHERE, "no package of this configuration has tests");
    FOR_EACH (pattern, session->patterns) {
        if (table_add(arena, &used, *pattern)) {
            report_error(diagnostics, NOWHERE, "no test matches `%s`", *pattern);
            return report_hint(diagnostics, "`ecosconfig -n test` lists the tests");
        }
    }
    return true;
}

static bool list_tests(const struct session *session)
{
    json_t *json = session->context->json;
    struct words names = {0};
    FOR_EACH (test, session->tests)
        vector_push(session->arena, &names, test->name);
    if (json)
        json_put_words(json, "names", names);
    else
        puts(words_join(session->arena, names, "\n"));
    return true;
}

static void give_up_on(struct test_case *test, enum test_status status, const char *reason)
{
    if (!test->reason) {
        test->status = status;
        test->reason = reason;
    }
}

static void take_outcome(struct test_case *test, struct program_outcome outcome)
{
    test->program = outcome.path;
    if (!outcome.path)
        give_up_on(test, TEST_NOT_BUILT,
                   outcome.is_compiled ? "it does not link" : "it does not compile");
}

/* The libraries stop at the first failure, but each test fails alone. */
static bool build_tests(struct session *session)
{
    struct context *context = session->context;
    const struct plan *plan = &session->plan;
    struct build_order order = session->order;
    order.progress.is_preliminary = true;
    vector_push(session->arena, &order.request.goals, "libraries");
    if (!context_build(context, plan, order)) {
        FOR_EACH (test, session->tests)
            give_up_on(test, TEST_NOT_BUILT, "the libraries were not built");
        return report_error(&context->diagnostics, NOWHERE, "the build failed");
    }
    order.request.keep_going = true;
    order.request.goals.count = 0;
    order.request.outcomes = arena_array(session->arena, struct program_outcome, plan->tests.count);
    FOR_EACH (test, session->tests)
        vector_push(session->arena, &order.request.goals, test->goal);
    context_build(context, plan, order);
    tree_unlock(&context->tree_lock);
    for (size_t i = 0, next = 0; i < plan->tests.count && next < session->tests.count; i++)
        if (text_equal(compilation_object(session->arena, &plan->tests.at[i].compilation),
                       session->tests.at[next].goal))
            take_outcome(&session->tests.at[next++], order.request.outcomes[i]);
    return true;
}

/* What keeps one program from starting keeps them all, so it is said once. */
static bool stop_running(struct session *session, const struct test_case *first)
{
    struct diagnostics *diagnostics = &session->context->diagnostics;
    FOR_EACH (test, session->tests)
        if (test > first)
            give_up_on(test, TEST_NOT_RUN, first->reason);
    report_error(diagnostics, NOWHERE, "%s", first->reason);
    if (!session->settings.runner)
        return report_hint(diagnostics, "name an emulator or a loader with --runner");
    return report_hint(diagnostics, "%s",
                       first->output ? text_on_one_line(session->arena, first->output) : "");
}

static bool run_tests(struct session *session)
{
    bool is_quiet = session->context->options.verbosity == VERBOSITY_QUIET;
    bool all_good = true, has_failure = false, has_output = false;
    FOR_EACH (test, session->tests) {
        if (!test->reason)
            test_run(test, &session->settings, session->arena);
        if (test->status == TEST_NOT_RUN)
            return stop_running(session, test);
        all_good &= test_status_is_good(test->status);
        has_failure |= test->status == TEST_FAILED;
        has_output |= test->output && *test->output;
        if (!is_quiet || !test_status_is_good(test->status))
            test_print(test, !session->settings.echoes);
    }
    /* A program for a bare PC starts on Linux too, and crashes at once. */
    if (has_failure && !has_output && !session->settings.runner) {
        report_warning(&session->context->diagnostics, NOWHERE,
                       "the tests ran on this machine, and none printed anything");
        report_hint(&session->context->diagnostics, "name an emulator or a loader with --runner");
    }
    return all_good;
}

static bool report_results(const struct session *session)
{
    struct context *context = session->context;
    const char *path = flag_value(context->line, &junit_flag);
    test_print_summary(session->tests);
    if (context->json)
        test_put_json(context->json, session->tests);
    if (!path)
        return true;
    struct buffer xml = {0};
    test_print_junit(&xml, session->tests);
    bool written = (directory_make(path_directory(session->arena, path)) &&
                    file_replace(path, buffer_span(&xml), REGENERABLE)) ||
                   report_errno(&context->diagnostics, "write", path);
    buffer_free(&xml);
    return written;
}

static bool remove_old_junit(struct context *context)
{
    const char *path = flag_value(context->line, &junit_flag);
    if (path && !workspace_check_output(&context->workspace, path, OUTPUT_REPORT))
        return false;
    if (!path || context->options.no_updates || !file_is_regular(path))
        return true;
    /* A link stays, to be written through. What is no report was named by mistake. */
    char resolved[PATH_MAX];
    struct buffer old = {0};
    bool is_report = file_read(path, &old) && text_starts_with(buffer_text(&old), "<?xml");
    buffer_free(&old);
    return !is_report || (realpath(path, resolved) && remove(resolved) == 0) ||
           report_errno(&context->diagnostics, "remove the old report", path);
}

/* The old report goes whatever else fails, so that no earlier run's results pass for this one's. */
static bool prepare(struct context *context)
{
    bool is_open = context_prepare_build(context, LOCKS);
    return remove_old_junit(context) && is_open && context_load(context);
}

static bool carry_out(struct session *session)
{
    if (session->context->options.no_updates)
        return list_tests(session);
    bool all_good = build_tests(session);
    host_tools_enter_path(session->arena, &session->plan);
    all_good = all_good && run_tests(session);
    host_tools_leave_path(session->arena, &session->plan);
    return report_results(session) && all_good;
}

static bool run_test(struct context *context, struct words arguments)
{
    struct session session = {.context = context, .arena = &context->arena};
    bool succeeded = prepare(context) && read_arguments(&session, arguments) &&
                     context_generate_tree(context, &session.plan) && select_tests(&session) &&
                     carry_out(&session);
    plan_free(&session.plan);
    return succeeded;
}

const struct command test_command = {
    .name = "test",
    .usage = "[PATTERN...]",
    .summary = "build the packages' tests, and run them",
    .run = run_test,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(BUILD_FLAGS, &all_variants_flag, &runner_flag, &timeout_flag, &junit_flag),
    .needs = PREPARES_ITSELF | FETCHES,
};
