/* add, remove and version. Each package is an operation of its own. */
#include "admin/ecosconfig/commands.h"

static bool load(struct context *context, const struct package_version *version)
{
    return config_load(context->config, version) && config_settle(context->config);
}

bool run_add(struct context *context, struct words arguments)
{
    FOR_EACH (name, arguments) {
        const struct package *package = context_find_package(context, *name);
        if (!package)
            return false;
        if (config_find_package(context->config, package->name))
            return report_error(&context->diagnostics, NOWHERE, "%s is already loaded",
                                package->name);
        if (!load(context, package_find_version(package, NULL)))
            return false;
    }
    return context_resolve_and_save(context);
}

static struct loaded_package *find_loaded(struct context *context, const char *name)
{
    const struct entity *entity = config_find(context->config, name);
    if (entity && entity->definition->kind != KIND_PACKAGE &&
        !repository_find_package(context->repository, name)) {
        report_error(&context->diagnostics, NOWHERE, "%s is not a package: it is part of %s", name,
                     entity->package->name);
        return NULL;
    }
    const struct package *package = context_find_package(context, name);
    struct loaded_package *loaded =
        package ? config_find_package(context->config, package->name) : NULL;
    if (package && !loaded)
        report_error(&context->diagnostics, NOWHERE, "%s is not loaded", package->name);
    return loaded;
}

bool run_remove(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    FOR_EACH (name, arguments) {
        struct loaded_package *package = find_loaded(context, *name);
        if (!package)
            return false;
        config_unload(context->config, package);
        if (!config_settle(context->config))
            return false;
    }
    return context_finish_unloading(context, before);
}

bool run_version(struct context *context, struct words arguments)
{
    for (size_t i = 1; i < arguments.count; i++) {
        struct loaded_package *loaded = find_loaded(context, arguments.at[i]);
        if (!loaded)
            return false;
        const struct package *package = loaded->version->package;
        const struct package_version *version =
            context_find_version(context, package, arguments.at[0]);
        if (!version)
            return false;
        config_unload(context->config, loaded);
        if (!load(context, version))
            return false;
    }
    return context_resolve_and_save(context);
}
