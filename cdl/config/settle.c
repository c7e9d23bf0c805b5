/*
 * Spreading the consequences of a change, through two first-in-first-out queues. A dependency
 * sort would give the same values, but not the original's order of conflicts.
 */
#include "cdl/config/engine.h"

/* Beyond one turn for each entity, which even a long chain of defaults cannot need. */
enum { SPARE_TURNS = 1000 };

/* A conflict that persists keeps its age, but each evaluation error is a new one. */
static void judge(struct config *config, struct live_rule *rule, enum conflict_kind kind,
                  const char *error)
{
    if (kind == rule->verdict.kind && kind != CONFLICT_EVALUATION)
        return;
    log_verdict(config, rule);
    uint64_t since = kind == CONFLICT_NONE ? 0 : ++config->engine->clock;
    rule->verdict = (struct verdict){kind, since, error};
}

static void recount_implemented(struct config *config, struct entity *entity)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_IMPLEMENTS)
            recount_interface(config, rule->mentions[0].target);
}

void put_setting(struct config *config, struct entity *entity, enum source source,
                 struct setting setting, enum source current)
{
    struct setting before = *entity_setting(entity);
    enum flavor flavor = entity->definition->flavor;
    setting.enabled |= !flavor_has_flag(flavor);
    if (!flavor_has_data(flavor))
        setting.data = before.data;
    log_entity(config, entity, CHANGE_VALUE);
    entity->state.settings[source] = setting;
    entity->state.stored |= 1U << source;
    entity->state.source = (unsigned char)current;

    const struct setting *after = entity_setting(entity);
    bool flipped = after->enabled != before.enabled;
    if (!entity->queued && (flipped || !value_equal(after->data, before.data))) {
        entity->queued = true;
        vector_push(&config->arena, &config->engine->value_queue.entries, entity);
    }
    if (flipped)
        recount_implemented(config, entity);
}

static void put_default(struct config *config, struct entity *entity, struct value value)
{
    bool truth = value_is_true(value);
    if (!truth && entity->definition->flavor == FLAVOR_BOOLDATA)
        value = integer_value(0);
    put_setting(config, entity, SOURCE_DEFAULT, (struct setting){truth, value},
                entity->state.source);
}

static bool is_live(struct config *config, struct entity *entity)
{
    return entity->state.active && config_read(config, entity)->enabled;
}

void recount_interface(struct config *config, struct entity *interface)
{
    if (!interface)
        return;
    int64_t count = 0;
    FOR_EACH (mention, interface->dependents)
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS)
            count += is_live(config, (*mention)->rule->owner);
    const struct setting *setting = config_read(config, interface);
    if (flavor_has_data(interface->definition->flavor) ? setting->data.integer != count
                                                       : setting->enabled != (count > 0))
        put_default(config, interface, integer_value(count));
}

/* An `active_if` that cannot be evaluated counts as true. */
static bool should_be_active(struct config *config, struct entity *entity)
{
    bool active = !entity->parent || is_live(config, entity->parent);
    FOR_EACH (rule, entity->rules) {
        if (rule->rule->kind != RULE_ACTIVE_IF)
            continue;
        struct value result;
        const char *error = NULL;
        if (active && config_evaluate(config, rule, rule->rule->formula.root, &result, &error))
            active = value_meets_goal(result);
        judge(config, rule, error ? CONFLICT_EVALUATION : CONFLICT_NONE, error);
    }
    return active;
}

void retest_activity(struct config *config, struct entity *entity)
{
    bool active = should_be_active(config, entity);
    if (active == entity->state.active)
        return;
    log_entity(config, entity, CHANGE_ACTIVITY);
    entity->state.active = active;
    vector_push(&config->arena, &config->engine->activity_queue.entries, entity);
    recount_implemented(config, entity);
}

static void refresh_default(struct config *config, struct live_rule *rule)
{
    struct value result;
    const char *error;
    config_evaluate(config, rule, rule->rule->formula.root, &result, &error);
    judge(config, rule, error ? CONFLICT_EVALUATION : CONFLICT_NONE, error);
    if (rule->owner->definition->flavor != FLAVOR_NONE)
        put_default(config, rule->owner, result);
}

static void check_requires(struct config *config, struct live_rule *rule)
{
    struct value result = integer_value(1);
    const char *error = NULL;
    if (is_live(config, rule->owner))
        config_evaluate(config, rule, rule->rule->formula.root, &result, &error);
    judge(config, rule,
          error                      ? CONFLICT_EVALUATION
          : value_meets_goal(result) ? CONFLICT_NONE
                                     : CONFLICT_UNSATISFIED,
          error);
}

static void check_legal_values(struct config *config, struct live_rule *rule)
{
    struct entity *owner = rule->owner;
    bool admitted = true;
    const char *error = NULL;
    if (flavor_has_data(owner->definition->flavor) && is_live(config, owner))
        config_evaluate_list(config, rule, entity_setting(owner)->data, &admitted, &error);
    judge(config, rule,
          error      ? CONFLICT_EVALUATION
          : admitted ? CONFLICT_NONE
                     : CONFLICT_ILLEGAL_VALUE,
          error);
}

void refresh_rule(struct config *config, struct live_rule *rule)
{
    switch (rule->rule->kind) {
    case RULE_DEFAULT_VALUE:
    case RULE_CALCULATED:
        refresh_default(config, rule);
        break;
    case RULE_ACTIVE_IF:
        retest_activity(config, rule->owner);
        break;
    case RULE_REQUIRES:
        check_requires(config, rule);
        break;
    case RULE_LEGAL_VALUES:
        check_legal_values(config, rule);
        break;
    case RULE_IMPLEMENTS:
    case RULE_PARENT:
        break;
    }
}

static void refresh_own(struct config *config, struct entity *entity, enum rule_kind kind)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == kind)
            refresh_rule(config, rule);
}

static void serve(struct config *config, struct entity *entity)
{
    refresh_own(config, entity, RULE_LEGAL_VALUES);
    refresh_own(config, entity, RULE_REQUIRES);
    FOR_EACH_CHILD (child, entity->children)
        retest_activity(config, child);
    FOR_EACH (mention, entity->dependents)
        refresh_rule(config, (*mention)->rule);
    FOR_EACH (rule, config->engine->indirect_rules)
        refresh_rule(config, *rule);
}

static struct entity *take_from(struct queue *queue)
{
    if (queue->served < queue->entries.count)
        return queue->entries.at[queue->served++];
    queue->served = queue->entries.count = 0;
    return NULL;
}

static struct entity *take_next(struct engine *engine)
{
    struct entity *entity = take_from(&engine->value_queue);
    if (!entity)
        return take_from(&engine->activity_queue);
    entity->queued = false;
    return entity;
}

static bool give_up_on(struct config *config, const struct entity *entity)
{
    while (take_next(config->engine))
        continue;
    if (config->engine->trial)
        return false;
    report_error(config->diagnostics, entity->definition->place, "the value of %s never settles",
                 entity->name);
    return report_hint(config->diagnostics, "it depends on itself, or on something that does, "
                                            "through default_value, calculated or active_if");
}

bool config_settle(struct config *config)
{
    struct engine *engine = config->engine;
    uint64_t drain = ++engine->clock;
    for (struct entity *entity; (entity = take_next(engine));) {
        if (entity->last_drain != drain)
            entity->times_served = 0;
        entity->last_drain = drain;
        if (++entity->times_served > engine->entity_count + SPARE_TURNS)
            return give_up_on(config, entity);
        serve(config, entity);
    }
    engine->operation_start = engine->clock;
    return true;
}
