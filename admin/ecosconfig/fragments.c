/* import, export and resolve. */
#include "admin/ecosconfig/commands.h"

#include "cdl/savefile/savefile.h"

bool run_import(struct context *context, struct words arguments)
{
    return savefile_read(context->config, arguments.at[0]) && config_settle(context->config) &&
           context_resolve_and_save(context);
}

bool run_export(struct context *context, struct words arguments)
{
    if (!context_infer(context))
        return false;
    struct conflicts remaining = config_conflicts(context->config);
    context_print_conflicts(context, remaining);
    if (!context_tolerates(context, remaining))
        return false;
    return context->options.no_updates ||
           savefile_write(context->config, SAVEFILE_MINIMAL, arguments.at[0]);
}

bool run_resolve(struct context *context, struct words arguments)
{
    (void)arguments;
    context->options.no_resolve = false;
    return context_resolve_and_save(context);
}
