/* What follows at once from a change, and what a waiting entity does when its turn comes. */
#include "cdl/config/engine.h"

#include "cdl/config/word_edits.h"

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

static void recount_implemented(struct config *config, struct entity *entity, int change)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_IMPLEMENTS)
            recount_interface(config, rule->mentions[0].target, change);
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
    if (entity->state.word_edits)
        apply_word_edits(config, entity);

    const struct setting *after = entity_setting(entity);
    bool flipped = after->enabled != before.enabled;
    if (!entity->queued && (flipped || !value_equal(after->data, before.data))) {
        entity->queued = true;
        vector_push(&config->arena, &config->engine->value_queue.entries, entity);
    }
    if (flipped)
        recount_implemented(config, entity, !entity->state.active ? 0 : after->enabled ? 1 : -1);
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

/* The original counts afresh, and inference's retries depend on which values that reads. */
static void note_reads_of_count(struct config *config, struct entity *interface)
{
    config_read(config, interface);
    FOR_EACH (mention, interface->dependents)
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS)
            is_live(config, (*mention)->rule->owner);
}

void recount_interface(struct config *config, struct entity *interface, int change)
{
    if (!interface)
        return;
    if (config->engine->reads)
        note_reads_of_count(config, interface);
    if (!change)
        return;
    log_entity(config, interface, CHANGE_COUNT);
    int count = interface->state.live_implementors += change;
    if (flavor_has_data(interface->definition->flavor) ||
        entity_setting(interface)->enabled != (count > 0))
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
    recount_implemented(config, entity, !entity_setting(entity)->enabled ? 0 : active ? 1 : -1);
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

void serve(struct config *config, struct entity *entity)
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
