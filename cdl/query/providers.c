#include "cdl/query/providers.h"

#include "cdl/query/repository_index.h"
#include "repository/meta/abi.h"
#include "support/capture.h"

/* Files a provider under a name, which may be new. A NULL definition files only the name. */
static void provisions_add(struct provisions *provisions, struct arena *arena, const char *name,
                           struct provider provider)
{
    struct provision *provision = table_get(&provisions->by_name, name);
    if (!provision) {
        provision = arena_new(arena, struct provision);
        provision->name = name;
        table_put(arena, &provisions->by_name, name, provision);
        vector_push(arena, provisions, provision);
    }
    size_t count = provision->providers.count;
    if (provider.definition &&
        (!count || provision->providers.at[count - 1].definition != provider.definition))
        vector_push(arena, &provision->providers, provider);
}

static int compare_provisions(const void *a, const void *b)
{
    return strcmp((*(struct provision *const *)a)->name, (*(struct provision *const *)b)->name);
}

static void provisions_sort(struct provisions *provisions)
{
    vector_sort(provisions, compare_provisions);
}

static void take_in(struct provisions *provisions, struct arena *arena, struct provider provider)
{
    if (provider.definition->kind == KIND_INTERFACE)
        provisions_add(provisions, arena, provider.definition->name->text, (struct provider){0});
    FOR_EACH (rule, provider.definition->rules)
        if (rule->kind == RULE_IMPLEMENTS)
            provisions_add(provisions, arena, rule->formula.mentions.at[0]->text, provider);
}

static void take_in_version(struct provisions *provisions, struct arena *arena,
                            struct catalog *catalog, const struct package_version *version,
                            enum provider_state state)
{
    const struct meta *meta = repository_meta(catalog->repository, version);
    struct words names = abi_provided_names(arena, meta);
    FOR_EACH (tool, meta->host_tools)
        vector_push(arena, &names, tool->name);
    FOR_EACH (need, meta->needed_host_tools)
        provisions_add(provisions, arena, need->name, (struct provider){0});
    const struct package_definition *package = names.count ? catalog_read(catalog, version) : NULL;
    FOR_EACH (name, names)
        if (package)
            provisions_add(provisions, arena, *name,
                           (struct provider){package->entities.at[0], state, true});
}

/* Like the repository index, this is quiet about packages that are not loaded. */
static void take_in_metas(struct provisions *provisions, struct arena *arena, struct config *config)
{
    FOR_EACH (loaded, config->packages)
        take_in_version(provisions, arena, config->catalog, (*loaded)->version,
                        entity_is_live((*loaded)->entities.at) ? PROVIDER_LIVE : PROVIDER_LOADED);
    struct capture capture;
    capture_begin(&capture, arena, config->diagnostics);
    struct packages packages = repository_packages(config->catalog->repository);
    FOR_EACH (package, packages) {
        const struct loaded_package *loaded = config_find_package(config, (*package)->name);
        FOR_EACH (version, (*package)->versions)
            if (!loaded || loaded->version != *version)
                take_in_version(provisions, arena, config->catalog, *version, PROVIDER_AVAILABLE);
    }
    capture_end(&capture);
}

struct provisions providers_of_interfaces(struct config *config, struct arena *arena)
{
    struct provisions provisions = {0};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            take_in(&provisions, arena,
                    (struct provider){entity->definition,
                                      entity_is_live(entity) ? PROVIDER_LIVE : PROVIDER_LOADED,
                                      false});
    const struct repository_index *index = repository_index_of(config->catalog);
    FOR_EACH (definition, index->definitions)
        if (!config_find_package(config, definition_package(*definition)->name))
            take_in(&provisions, arena, (struct provider){*definition, PROVIDER_AVAILABLE, false});
    take_in_metas(&provisions, arena, config);
    provisions_sort(&provisions);
    return provisions;
}
