#include "admin/ecosconfig/context.h"

#include "admin/report/comparison.h"
#include "cdl/savefile/savefile.h"

static const struct flag all_flag = {"all", .summary = "also list differences that have no effect"};
static const struct flag exit_code_flag = {
    "exit-code", .summary = "give the status 1 if the configurations differ"};

/* False for what does not bear on the comparison: the block of a vanished option with no value. */
static bool warn_of_misfit(struct context *context, const struct misfit *misfit)
{
    if (misfit->kind == MISFIT_ENTITY && !misfit->words.count)
        return false;
    if (misfit->kind == MISFIT_VERSION)
        report_warning(&context->diagnostics, misfit->place,
                       "version %s of %s is not installed, so another is compared",
                       misfit->words.at[0], misfit->name);
    else
        report_warning(&context->diagnostics, misfit->place,
                       "%s%s does not apply in this repository, and is left out",
                       misfit->kind == MISFIT_PACKAGE ? "" : "the value of ", misfit->name);
    return true;
}

/*
 * A savefile, or the workspace's configuration if `path` is NULL. It is read leniently, so that a
 * savefile can be compared with its backup from before a migration.
 */
static struct config *read_side(struct context *context, const char *path, bool *complete)
{
    struct misfits misfits = {0};
    struct config *config = path ? workspace_new_config(&context->workspace)
                                 : workspace_load_leniently(&context->workspace, &misfits);
    if (!config ||
        (path && !(savefile_read_leniently(config, path, &misfits) && config_settle(config)))) {
        config_free(config);
        return NULL;
    }
    FOR_EACH (misfit, misfits)
        *complete &= !warn_of_misfit(context, misfit);
    return config;
}

static bool report_comparison(struct context *context, struct config *before, struct config *after,
                              bool complete)
{
    struct comparison comparison = compare_configs(before, after, &context->arena);
    if (context->json) {
        json_put_comparison(context->json, &comparison);
        json_put_bool(context->json, "complete", complete);
    } else {
        print_comparison(stdout, &comparison, flag_is_set(context->line, &all_flag),
                         &context->arena);
    }
    return !flag_is_set(context->line, &exit_code_flag) ||
           (complete && comparison_is_equal(&comparison));
}

static bool run_diff(struct context *context, struct words files)
{
    bool complete = true;
    struct config *before = read_side(context, files.count > 1 ? files.at[0] : NULL, &complete);
    struct config *after = before ? read_side(context, files.at[files.count - 1], &complete) : NULL;
    bool succeeded = after && report_comparison(context, before, after, complete);
    config_free(before);
    config_free(after);
    return succeeded;
}

const struct command diff_command = {
    .name = "diff",
    .usage = "[FILE] FILE",
    .summary = "compare two configurations by meaning",
    .run = run_diff,
    .operands = {1, 2},
    .flags = FLAGS(&all_flag, &exit_code_flag),
};
