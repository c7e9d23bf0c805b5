/* Choosing the hardware. */
#include "cdl/config/config.h"

enum target_action { ENABLE, DISABLE, SET_VALUE };

static bool load_hardware(struct config *config, const struct target_record *target,
                          const char *name)
{
    /* The original passes over a name that is loaded, as whatever kind of entity. */
    if (config_find(config, name))
        return true;
    const struct package *package = repository_package(config->catalog->repository, name);
    if (!package) {
        report_warning(config->diagnostics, target->place,
                       "target %s lists %s, which is not in the repository", target->name, name);
        return true;
    }
    struct loaded_package *loaded = config_load(config, package_find_version(package, NULL));
    if (loaded)
        loaded->marks |= MARK_HARDWARE;
    return loaded != NULL;
}

static const char *find_obstacle(const struct entity *entity, enum target_action action)
{
    if (!entity)
        return "it is not in the configuration";
    enum flavor flavor = entity->definition->flavor;
    if (action == SET_VALUE && !flavor_has_data(flavor))
        return "its flavor is neither data nor booldata";
    if (action != SET_VALUE && !flavor_has_flag(flavor))
        return "its flavor is neither bool nor booldata";
    return definition_is_settable(entity->definition) ? NULL : "it takes no values";
}

static void apply_values(struct config *config, const struct target_record *target,
                         struct target_values values, enum target_action action)
{
    static const char *const verbs[] = {"enable", "disable", "set"};
    FOR_EACH (value, values) {
        struct entity *entity = config_find(config, value->option);
        const char *obstacle = find_obstacle(entity, action);
        if (obstacle) {
            report_warning(config->diagnostics, value->place, "target %s cannot %s %s: %s",
                           target->name, verbs[action], value->option, obstacle);
            continue;
        }
        /* The other half of a booldata value is not the default's: it starts as 0. */
        struct setting setting = entity->state.settings[SOURCE_USER];
        if (action == SET_VALUE)
            setting.data = text_value(value->data);
        else
            setting.enabled = action == ENABLE;
        config_store(config, entity, SOURCE_USER, setting);
        entity->origin = value->place;
    }
}

bool config_set_target(struct config *config, const struct target_record *target)
{
    config_unload_marked(config, MARK_HARDWARE);
    config->target = target->name;
    FOR_EACH (name, target->packages)
        if (!load_hardware(config, target, *name))
            return false;
    apply_values(config, target, target->enable, ENABLE);
    apply_values(config, target, target->disable, DISABLE);
    apply_values(config, target, target->set, SET_VALUE);
    return true;
}
