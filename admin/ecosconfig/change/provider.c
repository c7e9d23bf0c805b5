/* provider */
#include "admin/ecosconfig/context.h"

#include "cdl/policy/policy.h"
#include "cdl/policy/providers.h"
#include "cdl/query/repository_index.h"
#include "repository/meta/host_tool.h"

/* Whoever names a provider wants the virtual package too. */
static bool load_virtual_package(struct context *context, const char *interface)
{
    const struct repository_index *index = repository_index_of(context->workspace.catalog);
    struct definitions definers = repository_index_definers(index, interface);
    FOR_EACH (definer, definers) {
        const struct package *package = definition_package(*definer);
        const struct package_version *version = package_find_version(package, NULL);
        if (!config_find_package(context->config, package->name) &&
            meta_declares_virtual(repository_meta(context->workspace.repository, version),
                                  interface))
            return config_load(context->config, version) && config_settle(context->config);
    }
    if (definers.count)
        return true;
    report_error(&context->diagnostics, NOWHERE, "unknown interface %s", interface);
    repository_index_hint_near_name(index, interface);
    return false;
}

static struct entity *find_virtual(struct context *context, const char *name)
{
    if (!config_find(context->config, name) && !load_virtual_package(context, name))
        return NULL;
    struct entity *entity = config_find(context->config, name);
    if (entity && entity->definition->kind == KIND_INTERFACE &&
        meta_declares_virtual(loaded_meta(context->config, entity->package), name))
        return entity;
    report_error(&context->diagnostics, NOWHERE, "%s is not the interface of a virtual package",
                 name);
    report_hint(&context->diagnostics,
                "any number of packages may implement an ordinary one: use `add` and `remove`");
    return NULL;
}

static bool run_provider(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    struct repository *repository = context->workspace.repository;
    const char *name = arguments.at[0];
    bool is_tool =
        !config_find(context->config, name) && host_tool_providers(repository, name).count;
    struct entity *interface = is_tool ? NULL : find_virtual(context, name);
    const struct package *package =
        is_tool || interface ? lookup_package(repository, arguments.at[1]) : NULL;
    return package &&
           (is_tool ? host_tool_choose(context->config, name, package)
                    : provider_choose(context->config, interface, package)) &&
           context_finish_unloading(context, before);
}

const struct command provider_command = {
    .name = "provider",
    .usage = "INTERFACE PACKAGE",
    .summary = "make a package the one provider of a virtual interface or a host tool",
    .run = run_provider,
    .operands = {2, 2},
    .needs = CHANGES,
};
