#include "cdl/policy/providers.h"

#include "cdl/policy/rules.h"

struct entity *virtual_interface_of(const struct config *config,
                                    const struct loaded_package *package,
                                    const struct virtual_interface *declared)
{
    struct entity *entity = config_find(config, declared->name);
    return entity && entity->package == package && entity->definition->kind == KIND_INTERFACE
               ? entity
               : NULL;
}

bool meta_declares_virtual(const struct meta *meta, const char *interface)
{
    FOR_EACH (declared, meta->virtuals)
        if (text_equal(declared->name, interface))
            return true;
    return false;
}

bool definition_implements(const struct definition *definition, const char *interface)
{
    FOR_EACH (rule, definition->rules)
        if (rule->kind == RULE_IMPLEMENTS &&
            text_equal(rule->formula.mentions.at[0]->text, interface))
            return true;
    return false;
}

bool package_implements(const struct package_definition *package, const char *interface)
{
    FOR_EACH (entity, package->entities)
        if (definition_implements(*entity, interface))
            return true;
    return false;
}

static bool has_package(struct entities entities, const struct loaded_package *package)
{
    FOR_EACH (entity, entities)
        if ((*entity)->package == package)
            return true;
    return false;
}

struct entities live_providers(struct config *config, const struct entity *interface)
{
    struct entities providers = {0};
    FOR_EACH (mention, interface->dependents) {
        struct entity *owner = (*mention)->rule->owner;
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS && entity_is_live(owner) &&
            !has_package(providers, owner->package))
            vector_push(&config->arena, &providers, owner);
    }
    return providers;
}

struct entity *provider_switch(struct entity *implementor)
{
    for (struct entity *entity = implementor; entity && entity->package == implementor->package;
         entity = entity->parent)
        if (definition_is_settable(entity->definition) &&
            flavor_has_flag(entity->definition->flavor))
            return entity;
    return NULL;
}

static void freeze_implementors(const struct entity *interface)
{
    FOR_EACH (mention, interface->dependents)
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS)
            (*mention)->rule->owner->frozen = true;
}

void freeze_providers(struct config *config)
{
    /* The package that made one a provider may have been unloaded since. */
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            entity->frozen = false;
    FOR_EACH (package, config->packages) {
        FOR_EACH (declared, loaded_meta(config, *package)->virtuals) {
            const struct entity *interface = virtual_interface_of(config, *package, declared);
            if (interface)
                freeze_implementors(interface);
        }
    }
}

static void offer_removal(struct review *review, struct conflict *conflict, struct entity *provider)
{
    struct entity *toggle = provider_switch(provider);
    struct remedy remedy = {.kind = toggle ? REMEDY_SWITCH_OFF : REMEDY_UNLOAD,
                            .version = provider->package->version,
                            .entity = toggle};
    vector_push(review->arena, &conflict->remedies, remedy);
}

/* The one to keep is the site's choice, or else the latest: someone has just added that. */
static struct entity *provider_to_keep(struct review *review, const char *name,
                                       struct entities providers)
{
    const char *preferred = config_preferred_provider(review->config, name);
    FOR_EACH (provider, providers)
        if (preferred && text_equal((*provider)->package->name, preferred))
            return *provider;
    return providers.at[providers.count - 1];
}

void review_rivals(struct review *review, struct entity *entity, struct place place,
                   const char *name, struct entities providers)
{
    if (providers.count < 2)
        return;
    struct words names = {0};
    FOR_EACH (provider, providers)
        vector_push(review->arena, &names, (*provider)->package->name);
    const char *what = entity->definition->kind == KIND_INTERFACE
                           ? "it"
                           : text_concatenate(review->arena, "the host tool ", name);
    struct conflict *conflict =
        review_add(review, entity, place, "only one package may provide %s, but %s do.", what,
                   words_join(review->arena, names, " and "));
    struct entity *kept = provider_to_keep(review, name, providers);
    review_remark(review, conflict, "Keep one, as in: ecosconfig provider %s %s", name,
                  kept->package->name);
    FOR_EACH (provider, providers)
        if (*provider != kept)
            offer_removal(review, conflict, *provider);
    offer_removal(review, conflict, kept);
}

void review_virtuals(struct review *review, struct loaded_package *package)
{
    FOR_EACH (declared, loaded_meta(review->config, package)->virtuals) {
        struct entity *interface = virtual_interface_of(review->config, package, declared);
        if (!interface) {
            review_add(review, package->entities.at, declared->place,
                       "it declares %s virtual, but its CDL defines no such interface",
                       declared->name);
            continue;
        }
        hint_at_providers(review, interface);
        review_rivals(review, interface, declared->place, interface->name,
                      live_providers(review->config, interface));
    }
}
