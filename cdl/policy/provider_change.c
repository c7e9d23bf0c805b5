/* Putting one provider in the place of another. */
#include "cdl/policy/providers.h"

static bool turn(struct config *config, struct entity *entity, bool on)
{
    config_store(config, entity, SOURCE_USER, (struct setting){on, entity_setting(entity)->data});
    config_select(config, entity, SOURCE_USER);
    return config_settle(config);
}

/* A package that provides through an option has other uses, so it stays. */
static bool take_out(struct config *config, const struct entity *interface, struct entity *provider)
{
    struct entity *toggle = provider_switch(provider);
    if (toggle)
        return turn(config, toggle, false);
    if (provider->package == interface->package)
        return report_error(config->diagnostics, provider->definition->place,
                            "%s provides %s in the virtual package itself, and has no off switch",
                            provider->name, interface->name);
    config_unload(config, provider->package);
    return config_settle(config);
}

static struct entity *find_provider(struct config *config, const struct entity *interface,
                                    const struct package *package, bool is_that_package)
{
    struct entities providers = live_providers(config, interface);
    FOR_EACH (provider, providers)
        if (((*provider)->package->version->package == package) == is_that_package)
            return *provider;
    return NULL;
}

/* One at a time, since another's default may depend on the one that goes. */
static bool take_out_others(struct config *config, const struct entity *interface,
                            const struct package *package)
{
    for (struct entity *other; (other = find_provider(config, interface, package, false));)
        if (!take_out(config, interface, other))
            return false;
    return true;
}

/* From the top down, since a default below may follow what is above. */
static bool switch_on(struct config *config, struct entity *entity)
{
    if (entity->parent && !entity_is_live(entity->parent) && !switch_on(config, entity->parent))
        return false;
    return entity_setting(entity)->enabled || !definition_is_settable(entity->definition) ||
           turn(config, entity, true);
}

/* Tries each implementor, and keeps only the changes that bring one to life. */
static void bring_to_life(struct config *config, const struct entity *interface,
                          struct loaded_package *package)
{
    FOR_EACH (entity, package->entities) {
        if (find_provider(config, interface, package->version->package, true))
            return;
        if (!definition_implements(entity->definition, interface->name))
            continue;
        struct trial trial;
        trial_begin(config, &trial);
        if (switch_on(config, entity) && entity_is_live(entity))
            trial_keep(config, &trial);
        else
            trial_discard(config, &trial);
    }
}

static bool reject_inactive(struct config *config, const struct entity *interface,
                            const struct loaded_package *package)
{
    const struct entity *implementor = package->entities.at;
    while (!definition_implements(implementor->definition, interface->name))
        implementor++;
    const struct rule *condition = definition_rule(implementor->definition, RULE_ACTIVE_IF);
    report_error(config->diagnostics, implementor->definition->place,
                 "%s cannot provide %s here: %s stays inactive or disabled", package->name,
                 interface->name, implementor->name);
    return condition &&
           report_hint(config->diagnostics, "it is active only if %s", condition->text);
}

bool provider_choose(struct config *config, struct entity *interface, const struct package *package)
{
    struct loaded_package *loaded = config_find_package(config, package->name);
    const struct package_version *version =
        loaded ? loaded->version : package_find_version(package, NULL);
    const struct package_definition *definition = catalog_read(config->catalog, version);
    if (!definition)
        return false;
    if (!package_implements(definition, interface->name)) {
        report_error(config->diagnostics, NOWHERE, "%s %s does not implement %s", package->name,
                     version->name, interface->name);
        return report_hint(config->diagnostics, "`ecosconfig providers %s` lists those that do",
                           interface->name);
    }
    /* The others go first: providers often define the same names. */
    if (!take_out_others(config, interface, package))
        return false;
    if (!loaded && !((loaded = config_load(config, version)) && config_settle(config)))
        return false;
    bring_to_life(config, interface, loaded);
    return take_out_others(config, interface, package) &&
           (find_provider(config, interface, package, true) ||
            reject_inactive(config, interface, loaded));
}
