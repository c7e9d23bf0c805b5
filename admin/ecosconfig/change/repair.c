#include "admin/ecosconfig/context.h"

#include "admin/report/conflicts.h"
#include "admin/report/repairs.h"

static const struct flag apply_flag = {"apply",
                                       .summary = "take the first proposal, or the one numbered"};

/* Counts from 1. Zero if the word is no such number. */
static size_t read_number(const char *word)
{
    size_t number = 0;
    for (; is_digit(*word) && number < 1000; word++)
        number = 10 * number + (size_t)(*word - '0');
    return *word ? 0 : number;
}

static bool check_arguments(struct context *context, struct words arguments)
{
    if (arguments.count && !read_number(arguments.at[0]))
        return report_error(&context->diagnostics, NOWHERE, "%s is not the number of a proposal",
                            arguments.at[0]);
    if (arguments.count && !flag_is_set(context->line, &apply_flag))
        return report_error(&context->diagnostics, NOWHERE,
                            "to take a proposal, say `ecosconfig repair --apply %s`",
                            arguments.at[0]);
    return true;
}

static const struct proposal *choose(struct context *context, const struct repairs *repairs,
                                     struct words arguments)
{
    size_t number = arguments.count ? read_number(arguments.at[0]) : 0;
    if (number > repairs->proposals.count) {
        report_error(&context->diagnostics, NOWHERE, "there is no proposal %zu", number);
        return NULL;
    }
    if (number)
        return &repairs->proposals.at[number - 1];
    if (!repair_default(repairs)) {
        report_error(&context->diagnostics, NOWHERE,
                     "nothing was changed: every proposal takes out a package that you added, "
                     "or one of the target's");
        report_hint(&context->diagnostics,
                    "if you want that, name it: `ecosconfig repair --apply 1`");
    }
    return repair_default(repairs);
}

static bool apply(struct context *context, const struct proposal *proposal, size_t number)
{
    if (!repair_apply(context->config, proposal) || !context_save(context))
        return false;
    if (context->json) {
        json_put_number(context->json, "applied", number);
    } else {
        printf("%s proposal %zu:\n", context->options.no_updates ? "Would apply" : "Applied",
               number);
        print_proposal(stdout, proposal, &context->arena);
    }
    struct conflicts remaining = config_conflicts(context->config);
    context_print_conflicts(context, remaining);
    return !remaining.count;
}

static void show(struct context *context, const struct repairs *repairs)
{
    context_print_conflicts(context, config_conflicts(context->config));
    if (!context->json)
        print_repairs(repairs, &context->arena);
}

static bool run_repair(struct context *context, struct words arguments)
{
    if (!check_arguments(context, arguments))
        return false;
    if (flag_is_set(context->line, &apply_flag))
        workspace_lock(&context->workspace);
    if (!context_load(context))
        return false;
    struct repairs repairs = repair_propose(context->config, &context->arena);
    if (context->json)
        json_put_repairs(context->json, &repairs, &context->arena);
    if (repairs.needed && !repairs.proposals.count) {
        show(context, &repairs);
        return report_error(&context->diagnostics, NOWHERE, "found no way to settle the conflicts");
    }
    if (!flag_is_set(context->line, &apply_flag) || (!repairs.needed && !arguments.count)) {
        show(context, &repairs);
        return true;
    }
    if (!arguments.count && !repair_default(&repairs))
        show(context, &repairs);
    const struct proposal *chosen = choose(context, &repairs, arguments);
    return chosen && apply(context, chosen, (size_t)(chosen - repairs.proposals.at) + 1);
}

const struct command repair_command = {
    .name = "repair",
    .usage = "[--apply [N]]",
    .summary = "propose ways out of the conflicts, or take one",
    .run = run_repair,
    .operands = {0, 1},
    .flags = FLAGS(&apply_flag),
};
