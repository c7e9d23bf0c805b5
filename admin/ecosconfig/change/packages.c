/* add, remove and version. */
#include "admin/ecosconfig/context.h"

static bool run_add(struct context *context, struct words arguments)
{
    FOR_EACH (name, arguments)
        if (!packages_add(context->config, *name))
            return false;
    return context_resolve_and_save(context);
}

const struct command add_command = {
    .name = "add",
    .usage = "PACKAGE...",
    .summary = "load packages",
    .run = run_add,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
    .is_original = true,
};

static bool run_remove(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    FOR_EACH (name, arguments)
        if (!packages_remove(context->config, *name))
            return false;
    return context_finish_unloading(context, before);
}

const struct command remove_command = {
    .name = "remove",
    .usage = "PACKAGE...",
    .summary = "unload packages",
    .run = run_remove,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
    .is_original = true,
};

static bool run_version(struct context *context, struct words arguments)
{
    for (size_t i = 1; i < arguments.count; i++)
        if (!packages_set_version(context->config, arguments.at[i], arguments.at[0]))
            return false;
    return context_resolve_and_save(context);
}

const struct command version_command = {
    .name = "version",
    .usage = "VERSION PACKAGE...",
    .summary = "use another version of packages",
    .run = run_version,
    .operands = {2, ANY_NUMBER},
    .needs = CHANGES,
    .is_original = true,
};
