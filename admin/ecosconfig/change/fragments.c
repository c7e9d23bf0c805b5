/* import, export and resolve. */
#include "admin/ecosconfig/context.h"

static bool run_import(struct context *context, struct words arguments)
{
    return packages_import(context->config, arguments.at[0]) &&
           workspace_note(&context->workspace, context->config, LINE_IMPORT, arguments) &&
           context_resolve_and_save(context);
}

const struct command import_command = {
    .name = "import",
    .usage = "FILE",
    .summary = "read a fragment on top of the configuration",
    .run = run_import,
    .operands = {1, 1},
    .needs = CHANGES,
    .is_original = true,
};

static bool run_export(struct context *context, struct words arguments)
{
    if (!workspace_check_output(&context->workspace, arguments.at[0], OUTPUT_FRAGMENT) ||
        !context_infer(context))
        return false;
    struct conflicts remaining = config_conflicts(context->config);
    context_print_conflicts(context, remaining);
    if (!context_tolerates(context, remaining))
        return false;
    return context->options.no_updates ||
           savefile_write(context->config, SAVEFILE_MINIMAL, arguments.at[0]);
}

const struct command export_command = {
    .name = "export",
    .usage = "FILE",
    .summary = "write the packages and stored values to a fragment",
    .run = run_export,
    .operands = {1, 1},
    .needs = LOADS,
    .is_original = true,
};

static bool run_resolve(struct context *context, struct words arguments)
{
    (void)arguments;
    context->options.no_resolve = false;
    return context_resolve_and_save(context);
}

const struct command resolve_command = {
    .name = "resolve",
    .summary = "infer values that settle conflicts",
    .run = run_resolve,
    .needs = CHANGES,
    .is_original = true,
};
