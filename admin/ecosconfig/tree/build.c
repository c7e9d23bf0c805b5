/* The command `build`. */
#include "admin/ecosconfig/tree/tree.h"

#include <stdlib.h>

#include "admin/ecosconfig/image/limits.h"
#include "admin/ecosconfig/tree/doctor.h"
#include "cdl/workspace/project/pins.h"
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

bool context_request_build(struct context *context, struct words words, struct build_order *order)
{
    const struct command_line *line = context->line;
    const struct site *site = &context->workspace.site;
    const char *wish = getenv("V");
    enum verbosity verbosity = context->options.verbosity;
    bool explains = flag_is_set(line, &explain_flag),
         dumps = flag_is_set(line, &dump_signatures_flag);
    bool uses_store = !flag_is_set(line, &no_cache_flag) && !site->cache_is_off;
    *order = (struct build_order){
        .request = {.keep_going = flag_is_set(line, &keep_going_flag),
                    .is_dry_run = dumps,
                    .arena = &context->arena},
        .cache = {.site = uses_store ? site : NULL, .explains = explains, .only_signs = dumps},
        .progress = {.is_quiet = verbosity == VERBOSITY_QUIET,
                     .is_verbose = verbosity == VERBOSITY_VERBOSE || words_contain(words, "V=1") ||
                                   (wish && text_equal(wish, "1")),
                     .shows_reasons = explains && !uses_store,
                     .merges_errors = true,
                     .uses_one_line = true}};
    struct build_request *request = &order->request;
    FOR_EACH (word, words) {
        struct words *list = is_assignment(*word) ? &request->variables : &request->goals;
        vector_push(&context->arena, list, *word);
    }
    if (dumps && !uses_store)
        return report_error(&context->diagnostics, NOWHERE,
                            "--dump-signatures needs the store, which is switched off");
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

struct output_watch {
    struct arena *arena;
    struct words undefined;
    struct buffer output;
};

static void watch_line(void *data, const char *line)
{
    struct output_watch *watch = data;
    keep_build_output(&watch->output, line);
    const char *symbol = symbol_in_linker_message(watch->arena, line);
    if (symbol && !words_contain(watch->undefined, symbol))
        vector_push(watch->arena, &watch->undefined, symbol);
}

static void put_tasks(json_t *document, struct task_reports reports)
{
    static const char *const outcomes[] = {[TASK_UP_TO_DATE] = "up_to_date",
                                           [TASK_DUE] = "due",
                                           [TASK_RESTORED] = "restored",
                                           [TASK_RAN] = "ran"};
    json_t *array = json_put_array(document, "tasks");
    FOR_EACH (task, reports) {
        json_t *item = json_add_object(array);
        json_put_text(item, "task", task->name);
        json_put_text(item, "outcome", outcomes[task->outcome]);
        json_put_text(item, "base_hash", task->base_hash);
        json_put_text(item, "signature", task->signature);
        json_put_text(item, "not_shared_because", task->uncacheable_reason);
        json_put_words(item, "dependencies", task->dependencies);
    }
}

bool context_build(struct context *context, const struct plan *plan, struct build_order order)
{
    struct diagnostics *diagnostics = &context->diagnostics;
    if (context->workspace.project && context->workspace.is_locked &&
        !workspace_check_compiler(&context->workspace,
                                  text_concatenate(&context->arena, plan->command_prefix, "gcc")))
        return false;
    workspace_unlock(&context->workspace);
    if (!build_check_compiler(plan, &order.request, diagnostics)) {
        context_explain_failure(context, text_concatenate(&context->arena, plan->command_prefix,
                                                          "gcc is not installed"));
        return false;
    }
    if (context->options.no_updates)
        return true;
    struct output_watch watch = {.arena = &context->arena};
    order.progress.watch = watch_line;
    order.progress.data = &watch;
    order.cache.target = context->config->target ? context->config->target : "";
    struct cache *cache = cache_open(plan, order.cache, diagnostics);
    order.request.cache = cache_for_build(cache);
    progress_start(&order.progress, &order.request, diagnostics);
    bool is_built = (!order.cache.only_signs || cache_has_store(cache)) &&
                    build_run(plan, &order.request, diagnostics);
    progress_end(&order.progress);
    if (order.cache.reports)
        put_tasks(context->json, cache_reports(cache));
    cache_close(cache, diagnostics);
    if (!is_built && !context_explain_failure(context, buffer_text(&watch.output)))
        context_explain_symbols(context, watch.undefined);
    buffer_free(&watch.output);
    return is_built;
}

bool context_build_goals(struct context *context, struct words goals, struct plan *plan)
{
    struct build_order order;
    if (!context_request_build(context, goals, &order))
        return false;
    order.cache.reports = context->json != NULL;
    bool built = context_generate_tree(context, plan) &&
                 (check_programs_fit(context, plan, order.request.goals,
                                     context_build(context, plan, order)) ||
                  report_error(&context->diagnostics, NOWHERE, "the build failed"));
    tree_unlock(&context->tree_lock);
    return built;
}

static bool run_build(struct context *context, struct words arguments)
{
    struct plan plan = {0};
    bool built =
        context_prepare_build(context, CHANGES) && context_build_goals(context, arguments, &plan);
    plan_free(&plan);
    return built;
}

const struct command build_command = {
    .name = "build",
    .usage = "[GOAL | NAME=VALUE]...",
    .summary = "generate the trees, and build",
    .run = run_build,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(BUILD_FLAGS, &all_variants_flag, &keep_going_flag, &explain_flag,
                   &dump_signatures_flag),
    .needs = PREPARES_ITSELF | FETCHES | REUSES_PLAN,
};
