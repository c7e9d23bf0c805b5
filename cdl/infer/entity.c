/* Bringing one entity into a wanted state. */
#include "cdl/infer/solver.h"

enum { DEEPEST_ACTIVATION = 200 };

/* The data stays that of the inferred setting, which starts as 0, and not as the default's. */
static bool write_flag(struct solver *solver, struct entity *entity, bool enabled)
{
    struct setting setting = {enabled, entity->state.settings[SOURCE_INFERRED].data};
    return write_setting(solver, entity, setting);
}

static bool holds_touched_users_value(const struct entity *entity)
{
    FOR_EACH_CHILD (child, entity->children)
        if (is_users_and_touched(child) || holds_touched_users_value(child))
            return true;
    return false;
}

bool turn(struct solver *solver, struct entity *entity, bool on)
{
    const struct setting *setting = config_read(solver->config, entity);
    if (entity->definition->flavor == FLAVOR_DATA)
        return reads_as_true(setting->data) == on;
    if (setting->enabled == on)
        return true;
    return (on || !holds_touched_users_value(entity)) && write_flag(solver, entity, on);
}

static bool activate(struct solver *solver, struct entity *entity)
{
    struct entity *parent = entity->parent;
    if (parent && !make_active(solver, parent))
        return false;
    if (parent && !config_read(solver->config, parent)->enabled && !turn(solver, parent, true))
        return false;
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_ACTIVE_IF && !config_goal_holds(solver->config, rule) &&
            !make_goal(solver, rule, rule->rule->formula.root, true))
            return false;
    return entity->state.active;
}

bool make_active(struct solver *solver, struct entity *entity)
{
    if (entity->state.active)
        return true;
    /* Entities that are `active_if` each other lead back here for ever. */
    if (solver->activations == DEEPEST_ACTIVATION || !solver->steps_left)
        return false;
    solver->steps_left--;
    solver->activations++;
    bool active = activate(solver, entity);
    solver->activations--;
    return active;
}

bool make_inactive(struct solver *solver, struct entity *entity)
{
    if (!entity->state.active)
        return true;
    struct choice choice = {0};
    for (struct entity *above = entity->parent; above && !choice.found; above = above->parent)
        if (flavor_has_flag(above->definition->flavor))
            consider(solver, &choice, turn(solver, above, false));
    return choice_apply(solver, &choice);
}

bool make_name(struct solver *solver, struct entity *entity, bool truth)
{
    if (truth)
        return entity && make_active(solver, entity) && turn(solver, entity, true);
    if (!entity || !entity->state.active)
        return true;
    struct choice choice = {0};
    consider(solver, &choice, turn(solver, entity, false));
    if (!choice_is_harmless(&choice))
        consider(solver, &choice, make_inactive(solver, entity));
    return choice_apply(solver, &choice);
}

static struct entity *implementor(const struct mention *mention)
{
    return mention->rule->rule->kind == RULE_IMPLEMENTS ? mention->rule->owner : NULL;
}

/* Makes `chosen` true and the others false. A failure is ignored: only the count decides. */
static bool leave_only(struct solver *solver, struct entity *interface,
                       const struct mention *chosen)
{
    FOR_EACH (mention, interface->dependents)
        if (implementor(*mention))
            make_name(solver, implementor(*mention), *mention == chosen);
    return config_read(solver->config, interface)->data.integer == (chosen ? 1 : 0);
}

static bool give_interface(struct solver *solver, struct entity *interface, struct value value)
{
    int64_t count;
    if (!value_to_integer(value, &count) || (count != 0 && count != 1))
        return false;
    if (count == 0)
        return leave_only(solver, interface, NULL);
    struct choice choice = {0};
    FOR_EACH (mention, interface->dependents)
        if (implementor(*mention))
            consider(solver, &choice, leave_only(solver, interface, *mention));
    return choice_apply(solver, &choice);
}

bool give_entity(struct solver *solver, struct entity *entity, struct value value)
{
    enum flavor flavor = entity->definition->flavor;
    const struct setting *setting = config_read(solver->config, entity);
    bool truth = value_is_true(value);
    if (flavor == FLAVOR_NONE)
        return false;
    if (entity->definition->kind == KIND_INTERFACE && flavor != FLAVOR_BOOL)
        return value_equal(setting->data, value) || give_interface(solver, entity, value);
    if (flavor == FLAVOR_BOOL || (flavor == FLAVOR_BOOLDATA && !truth))
        return setting->enabled == truth || write_flag(solver, entity, truth);
    return (setting->enabled && value_equal(setting->data, value)) ||
           write_setting(solver, entity, (struct setting){true, value});
}

bool give_name(struct solver *solver, struct entity *entity, struct value value)
{
    int64_t integer;
    if (!entity || !entity->state.active)
        return value_to_integer(value, &integer) && integer == 0;
    return give_entity(solver, entity, value);
}
