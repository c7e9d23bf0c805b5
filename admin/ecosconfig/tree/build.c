/* The command `build`. */
#include "admin/ecosconfig/tree/tree.h"

#include <stdlib.h>

#include "cdl/xref/symbol.h"

const struct flag jobs_flag = {"jobs", "NUMBER",
                               .summary = "run so many jobs at once (default: one for each core)",
                               .letter = 'j'};
const struct flag no_cache_flag = {"no-cache",
                                   .summary = "neither use the shared-state store nor add to it"};
static const struct flag keep_going_flag = {
    "keep-going", .summary = "carry on with all that does not depend on a failure", .letter = 'k'};
static const struct flag explain_flag = {
    "explain", .summary = "say for each task that runs which input changed"};
static const struct flag dump_signatures_flag = {
    "dump-signatures",
    .summary = "write the .siginfo of each task that would run, and compile nothing"};

enum { MOST_JOBS = 100000 };

bool context_request_build(struct context *context, struct words words,
                           struct build_request *request)
{
    const struct command_line *line = context->line;
    enum verbosity verbosity = context->options.verbosity;
    bool explains = flag_is_set(line, &explain_flag);
    bool dumps = flag_is_set(line, &dump_signatures_flag);
    *request =
        (struct build_request){.words = words, .keep_going = flag_is_set(line, &keep_going_flag)};
    if (verbosity != VERBOSITY_NORMAL)
        request->detail = verbosity == VERBOSITY_QUIET ? BUILD_QUIET : BUILD_VERBOSE;
    if (!flag_is_set(line, &no_cache_flag))
        request->cache =
            (struct cache_request){context->config, &context->workspace.site, explains, dumps};
    else if (explains || dumps)
        return report_error(&context->diagnostics, NOWHERE,
                            "--%s needs the store, which --no-cache switches off",
                            explains ? explain_flag.name : dump_signatures_flag.name);
    const char *text = flag_value(line, &jobs_flag);
    if (!text)
        return true;
    char *end;
    long jobs = strtol(text, &end, 10);
    request->jobs = (unsigned)jobs;
    return (!*end && jobs > 0 && jobs <= MOST_JOBS) ||
           report_error(&context->diagnostics, NOWHERE,
                        "-j needs a number of jobs from 1 up, not `%s`", text);
}

struct link_watch {
    struct arena *arena;
    const struct build_request *request;
    struct words undefined;
};

static void watch_line(void *data, const char *line)
{
    struct link_watch *watch = data;
    const char *symbol = symbol_in_linker_message(watch->arena, line);
    if (symbol && !words_contain(watch->undefined, symbol))
        vector_push(watch->arena, &watch->undefined, symbol);
    if (watch->request->observe)
        watch->request->observe(watch->request->data, line);
}

bool context_build(struct context *context, const struct plan *plan,
                   const struct build_request *request)
{
    workspace_unlock(&context->workspace);
    if (!build_check_compiler(plan, request, &context->diagnostics))
        return false;
    struct link_watch watch = {.arena = &context->arena, .request = request};
    struct build_request watched = *request;
    watched.observe = watch_line;
    watched.data = &watch;
    if (context->options.no_updates || build_run(plan, &watched, &context->diagnostics))
        return true;
    context_explain_symbols(context, watch.undefined);
    return false;
}

static bool run_build(struct context *context, struct words arguments)
{
    struct build_request request;
    struct plan plan = {0};
    bool built = context_request_build(context, arguments, &request) &&
                 context_generate_tree(context, &plan) &&
                 (context_build(context, &plan, &request) ||
                  report_error(&context->diagnostics, NOWHERE, "the build failed"));
    plan_free(&plan);
    return built;
}

const struct command build_command = {
    .name = "build",
    .usage = "[GOAL | NAME=VALUE]...",
    .summary = "generate the trees, and build",
    .run = run_build,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(BUILD_FLAGS, &keep_going_flag, &explain_flag, &dump_signatures_flag),
    .needs = CHANGES,
};
