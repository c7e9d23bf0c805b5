/* A host tool's name is a virtual package: one active package at a time provides it. */
#include "cdl/policy/providers.h"
#include "cdl/policy/rules.h"
#include "repository/meta/host_tool.h"

static bool has_tool(const struct config *config, const struct loaded_package *package,
                     const char *name)
{
    return meta_find_host_tool(loaded_meta(config, package), name);
}

static struct entities active_providers(struct config *config, const char *name)
{
    struct entities providers = {0};
    FOR_EACH (package, config->packages)
        if ((*package)->entities.at->state.active && has_tool(config, *package, name))
            vector_push(&config->arena, &providers, (*package)->entities.at);
    return providers;
}

/* The site's choice goes first. Hardware comes only with its target. */
static void offer_provider(struct review *review, struct conflict *conflict, const char *name,
                           const struct package_version *version)
{
    const struct package *package = version->package;
    const struct loaded_package *loaded = config_find_package(review->config, package->name);
    const char *preferred = config_preferred_provider(review->config, name);
    if (loaded && has_tool(review->config, loaded, name)) {
        review_remark(review, conflict, "%s has it, but is inactive.", package->name);
    } else if (loaded || !package->record->hardware) {
        struct remedy remedy = {.kind = REMEDY_LOAD, .version = version};
        vector_push(review->arena, &conflict->remedies, remedy);
        if (preferred && text_equal(preferred, package->name)) {
            conflict->remedies.at[conflict->remedies.count - 1] = conflict->remedies.at[0];
            conflict->remedies.at[0] = remedy;
        }
    }
}

static void review_need(struct review *review, struct loaded_package *package,
                        const struct host_tool_name *need)
{
    struct conflict *conflict =
        review_add(review, package->entities.at, need->place,
                   "it needs the host tool %s, which no active package provides.", need->name);
    struct package_versions providers = host_tool_providers(review->policy->repository, need->name);
    FOR_EACH (version, providers)
        offer_provider(review, conflict, need->name, *version);
    const struct package_version *best =
        conflict->remedies.count ? conflict->remedies.at[0].version : NULL;
    if (best && config_find_package(review->config, best->package->name))
        review_remark(review, conflict, "Another version has it: ecosconfig version %s %s",
                      best->name, best->package->name);
    else if (best)
        review_remark(review, conflict, "To choose a provider: ecosconfig provider %s %s",
                      need->name, best->package->name);
    review_remark(review, conflict,
                  "To use this machine's own, add to ecos.site or the project: assume_host_tool %s",
                  need->name);
    vector_push(review->arena, &conflict->remedies,
                (struct remedy){.kind = REMEDY_UNLOAD, .version = package->version});
}

void review_host_tools(struct review *review, struct loaded_package *package)
{
    const struct meta *meta = loaded_meta(review->config, package);
    struct host_tool_names assumed = review->policy->site->assumed_host_tools;
    struct entity *own = package->entities.at;
    if (!own->state.active)
        return;
    FOR_EACH (tool, meta->host_tools) {
        struct entities providers = active_providers(review->config, tool->name);
        if (providers.at[0] == own && !host_tool_is_among(assumed, tool->name))
            review_rivals(review, own, tool->place, tool->name, providers);
    }
    FOR_EACH (need, meta->needed_host_tools)
        if (!host_tool_is_among(assumed, need->name) &&
            !active_providers(review->config, need->name).count)
            review_need(review, package, need);
}

bool host_tool_choose(struct config *config, const char *name, const struct package *package)
{
    struct loaded_package *loaded = config_find_package(config, package->name);
    const struct package_version *version = NULL;
    struct package_versions offered = host_tool_providers(config->catalog->repository, name);
    FOR_EACH (each, offered)
        if ((*each)->package == package)
            version = *each;
    if (!version) {
        report_error(config->diagnostics, NOWHERE, "%s has no host tool %s", package->name, name);
        return report_hint(config->diagnostics, "`ecosconfig providers %s` lists those that do",
                           name);
    }
    if (loaded && !has_tool(config, loaded, name)) {
        report_error(config->diagnostics, NOWHERE, "%s %s has no host tool %s", package->name,
                     loaded->version->name, name);
        return report_hint(config->diagnostics, "%s has: ecosconfig version %s %s", version->name,
                           version->name, package->name);
    }
    struct entities providers = active_providers(config, name);
    FOR_EACH (provider, providers)
        if ((*provider)->package != loaded)
            config_unload(config, (*provider)->package);
    if ((!loaded && !(loaded = config_load(config, version))) || !config_settle(config))
        return false;
    return loaded->entities.at->state.active ||
           report_error(config->diagnostics, loaded->entities.at->definition->place,
                        "%s cannot provide %s here: it stays inactive", package->name, name);
}
