/* The command `build`. */
#include "admin/ecosconfig/tree.h"

#include <stdlib.h>

#include "admin/ecosconfig/commands.h"
#include "cdl/xref/symbol.h"

enum { MOST_JOBS = 100000 };

bool context_request_build(struct context *context, struct words words,
                           struct build_request *request)
{
    const struct options *options = &context->options;
    *request = (struct build_request){.words = words, .keep_going = options->keep_going};
    if (options->verbosity != VERBOSITY_NORMAL)
        request->detail = options->verbosity == VERBOSITY_QUIET ? BUILD_QUIET : BUILD_VERBOSE;
    if (!options->no_cache)
        request->cache = (struct cache_request){context->config, &context->site, options->explain,
                                                options->dump_signatures};
    else if (options->explain || options->dump_signatures)
        return report_error(&context->diagnostics, NOWHERE,
                            "--%s needs the store, which --no-cache switches off",
                            options->explain ? "explain" : "dump-signatures");
    if (!options->jobs)
        return true;
    char *end;
    long jobs = strtol(options->jobs, &end, 10);
    request->jobs = (unsigned)jobs;
    return (!*end && jobs > 0 && jobs <= MOST_JOBS) ||
           report_error(&context->diagnostics, NOWHERE,
                        "-j needs a number of jobs from 1 up, not `%s`", options->jobs);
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
    context_unlock(context);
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

bool run_build(struct context *context, struct words arguments)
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
