#include "cdl/diff/upgrade_effects.h"

#include "cdl/infer/infer.h"
#include "cdl/policy/policy.h"
#include "cdl/query/needs.h"
#include "cdl/savefile/savefile.h"
#include "support/capture.h"

static void add_software(struct upgrade *upgrade, const char *name)
{
    const struct package *package = repository_package(upgrade->before->repository, name);
    if (package && !package->record->hardware && !words_contain(upgrade->late, name))
        vector_push(&upgrade->before->arena, &upgrade->late, name);
}

/*
 * A template may name the old version, but leaves a package that is loaded already as it is. So
 * the upgraded packages that it lists are loaded early, before it, and all others late.
 */
static void prepare(struct upgrade *upgrade)
{
    struct catalog *catalog = upgrade->before;
    const struct template_set *set =
        repository_template(catalog->repository, upgrade->template_name);
    struct words listed = {0};
    if (set)
        listed = savefile_list_packages(catalog->host, template_find_version(set, NULL)->path,
                                        &catalog->arena);
    FOR_EACH (name, upgrade->packages) {
        if (words_contain(listed, *name))
            vector_push(&catalog->arena, &upgrade->early, *name);
        else
            add_software(upgrade, *name);
    }
    for (size_t i = 0; i < upgrade->late.count; i++) { /* the list grows meanwhile */
        const struct package *package =
            repository_package(catalog->repository, upgrade->late.at[i]);
        struct needs needs;
        (void)needs_of(catalog, package_find_version(package, NULL), &needs);
        FOR_EACH (need, needs)
            add_software(upgrade, need->package);
    }
    upgrade->is_prepared = true;
}

static bool load(struct config *config, const char *name)
{
    const struct package *package = repository_package(config->catalog->repository, name);
    return config_find_package(config, name) ||
           (package && config_load(config, package_find_version(package, NULL)));
}

static bool load_base(const struct upgrade *upgrade, struct config *config, const char *target)
{
    struct repository *repository = config->catalog->repository;
    const struct target_record *record = repository_target(repository, target);
    const struct template_set *set = repository_template(repository, upgrade->template_name);
    policy_attach(config, upgrade->site);
    if (!record || !config_set_target(config, record))
        return false;
    FOR_EACH (name, upgrade->early)
        if (!load(config, *name))
            return false;
    return !set || savefile_apply_template(config, set, template_find_version(set, NULL));
}

static bool resolve(struct config *config)
{
    if (!config_settle(config))
        return false;
    infer_pass(config);
    return true;
}

/* A late package that clashes with another is left out, here and so afterwards too. */
static bool configure_before(const struct upgrade *upgrade, struct config *config,
                             const char *target)
{
    if (!load_base(upgrade, config, target))
        return false;
    FOR_EACH (name, upgrade->late)
        (void)load(config, *name);
    return resolve(config);
}

static bool configure_after(const struct upgrade *upgrade, struct config *config,
                            const struct config *before)
{
    if (!load_base(upgrade, config, before->target))
        return false;
    FOR_EACH (name, upgrade->late)
        if (config_find_package(before, *name) && !load(config, *name))
            return false;
    return resolve(config);
}

static const char *first_error(struct arena *arena, struct diagnostic_list said)
{
    FOR_EACH (each, said)
        if (each->severity == SEVERITY_ERROR)
            return each->place.line ? arena_format(arena, "%s:%u: %s", each->place.file,
                                                   each->place.line, each->message)
                                    : each->message;
    return "its record is gone";
}

/* compare_configs lists only those that the user gave a value. */
static void add_options_only_in(struct comparison *comparison, const struct config *one,
                                const struct config *other, struct arena *arena)
{
    for (struct entity *entity = NULL; (entity = config_next_entity(one, entity));) {
        if (entity->definition->kind == KIND_PACKAGE || !entity_is_live(entity) ||
            entity->state.source >= SOURCE_WIZARD || config_find(other, entity->name) ||
            !config_find_package(other, entity->definition->package->version->package->name))
            continue;
        struct value_difference value = {entity->name, .has_effect = true};
        *(one == comparison->before ? &value.before : &value.after) = entity;
        vector_push(arena, &comparison->values, value);
    }
}

static struct comparison compare(struct config *before, struct config *after)
{
    struct comparison comparison = compare_configs(before, after, &after->arena);
    add_options_only_in(&comparison, before, after, &after->arena);
    add_options_only_in(&comparison, after, before, &after->arena);
    return comparison;
}

struct upgrade_effects upgrade_effects_on(struct upgrade *upgrade, const char *target)
{
    struct upgrade_effects effects = {.before = config_new(upgrade->before)};
    struct arena *arena = &effects.before->arena;
    struct capture capture;
    capture_begin(&capture, arena, upgrade->before->diagnostics);
    if (!upgrade->is_prepared)
        prepare(upgrade);
    bool was_sound = configure_before(upgrade, effects.before, target);
    (void)capture_end(&capture);
    if (!was_sound)
        return effects;

    effects.after = config_new(upgrade->after);
    capture_begin(&capture, arena, upgrade->before->diagnostics);
    effects.is_compared = configure_after(upgrade, effects.after, effects.before);
    if (effects.is_compared)
        effects.comparison = compare(effects.before, effects.after);
    struct diagnostic_list said = capture_end(&capture);
    effects.fault = effects.is_compared ? NULL : first_error(arena, said);
    return effects;
}
