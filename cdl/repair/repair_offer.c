/* The steps that a move generator offers, and the packages that would supply a name. */
#include "cdl/repair/repair_internal.h"

#include "cdl/query/repository_index.h"

enum { MOST_NAMED = 3 };

static void offer(struct move_generator *generator, struct step step)
{
    step.reason = generator->reason;
    if (!steps_contain(generator->moves.steps, &step))
        vector_push(generator->arena, &generator->moves.steps, step);
}

void offer_setting(struct move_generator *generator, const struct entity *entity,
                   struct setting setting)
{
    /* As text, since that is what it will be once it has been saved and read again. */
    setting.data = text_value(arena_copy(generator->arena, value_text(setting.data)));
    offer(generator, (struct step){STEP_SET, entity->name, .setting = setting,
                                   .flavor = entity->definition->flavor});
}

void offer_unset(struct move_generator *generator, const struct entity *entity)
{
    if (has_users_value(entity))
        offer(generator, (struct step){.kind = STEP_UNSET, .name = entity->name});
}

void offer_version(struct move_generator *generator, const struct package_version *version)
{
    const char *name = version->package->name;
    const struct loaded_package *loaded = config_find_package(generator->config, name);
    if (!loaded || loaded->version != version)
        offer(generator, (struct step){.kind = loaded ? STEP_SWITCH_VERSION : STEP_LOAD,
                                       .name = name,
                                       .version = version});
}

void offer_other_versions(struct move_generator *generator, const struct loaded_package *package)
{
    FOR_EACH (version, package->version->package->versions)
        offer_version(generator, *version);
}

void offer_unload(struct move_generator *generator, const char *package)
{
    offer(generator, (struct step){.kind = STEP_UNLOAD, .name = package});
}

static const char *list_some(struct arena *arena, struct words names)
{
    size_t more = names.count > MOST_NAMED ? names.count - MOST_NAMED : 0;
    names.count -= more;
    const char *some = words_join(arena, names, ", ");
    return more ? arena_format(arena, "%s and %zu more", some, more) : some;
}

static const char *describe_hardware(struct move_generator *generator, const char *name,
                                     struct words packages)
{
    struct arena *arena = generator->arena;
    struct words targets = {0};
    FOR_EACH (target, generator->config->catalog->repository->targets)
        FOR_EACH (package, packages)
            if (words_contain((*target)->packages, *package) &&
                !words_contain(targets, (*target)->name))
                vector_push(arena, &targets, (*target)->name);
    return arena_format(arena, "%s needs hardware that the target %s lacks: %s (%s%s)", name,
                        generator->config->target, list_some(arena, packages),
                        targets.count ? "on " : "on no target", list_some(arena, targets));
}

static const char *describe_absence(struct move_generator *generator, const char *verb,
                                    const char *name)
{
    struct arena *arena = generator->arena;
    const char *text = arena_format(arena, "no package in the repository %s %s", verb, name);
    struct words faulty = {0};
    FOR_EACH (package, repository_index_of(generator->config->catalog)->faulty)
        vector_push(arena, &faulty, (*package)->name);
    if (!faulty.count)
        return text;
    return arena_format(arena, "%s (the CDL of %s cannot be read)", text, list_some(arena, faulty));
}

static void offer_suppliers(struct move_generator *generator, const char *verb, const char *name,
                            struct definitions suppliers)
{
    const char *preferred = config_preferred_provider(generator->config, name);
    struct words foreign = {0};
    FOR_EACH (supplier, suppliers) {
        const char *package = definition_package(*supplier)->name;
        if (!is_foreign_hardware(generator->config, (*supplier)->package) ||
            (preferred && text_equal(preferred, package)))
            offer_version(generator, (*supplier)->package->version);
        else
            words_add(generator->arena, &foreign, package);
    }
    if (foreign.count || !suppliers.count)
        vector_push(generator->arena, &generator->moves.obstacles,
                    foreign.count ? describe_hardware(generator, name, foreign)
                                  : describe_absence(generator, verb, name));
}

void offer_definers(struct move_generator *generator, const char *name)
{
    const struct repository_index *index = repository_index_of(generator->config->catalog);
    offer_suppliers(generator, "defines", name, repository_index_definers(index, name));
}

void offer_implementors(struct move_generator *generator, const char *interface)
{
    const struct repository_index *index = repository_index_of(generator->config->catalog);
    offer_suppliers(generator, "implements", interface,
                    repository_index_implementors(index, interface));
}
