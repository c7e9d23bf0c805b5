#include "admin/ecosconfig/commands.h"

#include "admin/report/comparison.h"
#include "cdl/savefile/savefile.h"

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

/* Leniently, so that a savefile can be compared with its backup from before a migration. */
static bool read_side(struct context *context, struct config *config, const char *path,
                      bool *complete)
{
    struct misfits misfits = {0};
    if (!savefile_read_leniently(config, path, &misfits) || !config_settle(config))
        return false;
    FOR_EACH (misfit, misfits)
        *complete &= !warn_of_misfit(context, misfit);
    return true;
}

static bool compare_files(struct context *context, struct config *before, struct config *after,
                          struct words files)
{
    bool complete = true;
    if (!read_side(context, before, files.count > 1 ? files.at[0] : context->savefile, &complete) ||
        !read_side(context, after, files.at[files.count - 1], &complete))
        return false;
    struct comparison comparison = compare_configs(before, after, &context->arena);
    if (context->json) {
        json_put_comparison(context->json, &comparison);
        json_put_bool(context->json, "complete", complete);
    } else {
        print_comparison(stdout, &comparison, context->options.all, &context->arena);
    }
    return !context->options.exit_code || (complete && comparison_is_equal(&comparison));
}

bool run_diff(struct context *context, struct words files)
{
    struct config *before = context_new_config(context);
    struct config *after = context_new_config(context);
    bool succeeded = compare_files(context, before, after, files);
    config_free(before);
    config_free(after);
    return succeeded;
}
