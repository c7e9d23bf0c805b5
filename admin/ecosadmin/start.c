/* init, create and register */
#include "admin/ecosadmin/commands.h"
#include "support/files.h"

bool run_init(struct context *context, struct words operands)
{
    const char *root = operands.at[0];
    const char *model = NULL;
    if (!context_option(context, OPTION_EMPTY) && !(model = context_data(context, "starter")))
        return false;
    if (!directory_make(root))
        return report_errno(context->repository_context.diagnostics, "make the directory", root);
    struct change change;
    bool is_ready = change_begin_in(&change, context->repository_context, root,
                                    context_change_settings(context)) &&
                    change_init(&change, model);
    return context_end_change(context, &change, is_ready);
}

bool run_create(struct context *context, struct words operands)
{
    const char *skeleton = context_data(context, "package");
    const char *version = context_option(context, OPTION_VERSION);
    if (!skeleton)
        return false;
    struct change change;
    bool is_ready = context_begin_change(context, &change) &&
                    change_create(&change, skeleton, operands.at[0], operands.at[1],
                                  version ? version : "current");
    return context_end_change(context, &change, is_ready);
}

bool run_register(struct context *context, struct words operands)
{
    if (!file_is_directory(operands.at[0]))
        return report_error(context->repository_context.diagnostics, NOWHERE,
                            "%s is not a directory", operands.at[0]);
    struct change change;
    bool is_ready = change_begin_in(&change, context->repository_context, operands.at[0],
                                    context_change_settings(context)) &&
                    change_register(&change);
    return context_end_change(context, &change, is_ready);
}
