/* Trying a set of steps, and judging it by all that it does, inference included. */
#include "cdl/repair/repair_internal.h"

/* Costs order proposals of the same severity. Only their ratios matter. */
enum {
    COST_LOAD = 100, /* at most: see cost_of_loading */
    MOST_TEMPLATE_USES = 20,
    MOST_DISCOUNT_PERCENT = 90,
    COST_SET = 100,
    COST_SWITCHED_OFF = 30, /* for each entity that stops being live */
    COST_LOST_VALUE = 400,
    COST_ADJUST = 390, /* that keeps more of the user's intent than the default does */
    COST_UNSET = 400,
    COST_OVERRIDE = 410,
    COST_SWITCH_VERSION = 600,
    COST_LOST_PACKAGE = 1500,
    COST_LOST_HARDWARE = 4000
};

static enum repair_severity severity_of_losing(const struct loaded_package *package)
{
    return package->marks == MARK_TEMPLATE ? REPAIR_REMOVES : REPAIR_REMOVES_USERS;
}

enum repair_severity step_severity(const struct config *original, const struct step *step)
{
    const struct entity *entity = config_find(original, step->name);
    if (!entity || !has_users_value(entity))
        return REPAIR_ADDS;
    return step->kind == STEP_UNLOAD ? severity_of_losing(entity->package) : REPAIR_CHANGES;
}

bool step_unloads_hardware(const struct config *original, const struct step *step)
{
    const struct loaded_package *package = config_find_package(original, step->name);
    return step->kind == STEP_UNLOAD && package && package->marks & MARK_HARDWARE;
}

/*
 * The templates show what is usual. A package is far cheaper if they load it along with those in
 * conflict, and a little cheaper for each one that has it at all.
 */
static long cost_of_loading(struct repairer *repairer, const char *name)
{
    struct template_uses uses = repairer_template_uses(repairer, name);
    long cost = COST_LOAD - (uses.count < MOST_TEMPLATE_USES ? uses.count : MOST_TEMPLATE_USES);
    return cost - cost * MOST_DISCOUNT_PERCENT * uses.percent_of_relevant / (100L * 100);
}

/* Whether it only moves the old number, or keeps some of the old words. */
static bool adjusts_data(struct arena *arena, const struct entity *entity, const struct step *step)
{
    const struct setting *old = entity_setting(entity);
    double number;
    if (!flavor_has_data(step->flavor) || old->enabled != step->setting.enabled)
        return false;
    if (value_to_double(old->data, &number))
        return value_to_double(step->setting.data, &number);
    struct words before = words_split(arena, value_text(old->data));
    struct words after = words_split(arena, value_text(step->setting.data));
    FOR_EACH (word, before)
        if (words_contain(after, *word))
            return true;
    return false;
}

static long cost_of_step(struct repairer *repairer, const struct step *step)
{
    const struct entity *entity = config_find(repairer->config, step->name);
    switch (step->kind) {
    case STEP_LOAD:
        return cost_of_loading(repairer, step->name);
    case STEP_SWITCH_VERSION:
        return COST_SWITCH_VERSION;
    case STEP_UNLOAD:
        return step_unloads_hardware(repairer->config, step) ? COST_LOST_HARDWARE
                                                             : COST_LOST_PACKAGE;
    case STEP_SET:
        if (!entity || !has_users_value(entity))
            return COST_SET;
        return adjusts_data(repairer->arena, entity, step) ? COST_ADJUST : COST_OVERRIDE;
    default:
        return COST_UNSET;
    }
}

bool users_value_is_lost(const struct entity *before, const struct entity *after)
{
    if (!has_users_value(before))
        return false;
    return !after || !has_users_value(after) || (entity_is_live(before) && !after->state.active);
}

static void charge(struct attempt *attempt, enum repair_severity severity, long cost)
{
    attempt->cost += cost;
    if (severity > attempt->severity)
        attempt->severity = severity;
}

/* Whether it only loads packages that most templates load along with those in conflict. */
static bool follows_templates(struct repairer *repairer, struct steps steps)
{
    FOR_EACH (step, steps)
        if (step->kind != STEP_LOAD ||
            repairer_template_uses(repairer, step->name).percent_of_relevant <= 50)
            return false;
    return steps.count > 0;
}

/* To make a package inactive is as grave as to remove it. */
static void weigh_side_effect(struct attempt *attempt, const struct entity *before,
                              const struct entity *after, long cost_of_switching_off)
{
    bool lost = users_value_is_lost(before, after);
    bool switched_off = entity_is_live(before) && !(after && entity_is_live(after));
    if ((!lost && !switched_off) || steps_name(attempt->steps, before->name))
        return;
    if (!lost)
        charge(attempt, REPAIR_ADDS, cost_of_switching_off);
    else if (before->definition->kind == KIND_PACKAGE)
        charge(attempt, severity_of_losing(before->package), COST_LOST_PACKAGE);
    else
        charge(attempt, REPAIR_CHANGES, COST_LOST_VALUE);
}

static bool has_preferred_provider(const struct config *config, const struct entity *interface)
{
    const char *preferred = config_preferred_provider(config, interface->name);
    if (preferred)
        FOR_EACH (mention, interface->dependents) {
            const struct live_rule *rule = (*mention)->rule;
            if (rule->rule->kind == RULE_IMPLEMENTS && entity_is_live(rule->owner) &&
                text_equal(rule->owner->package->name, preferred))
                return true;
        }
    return false;
}

/* FNV-1a over an entity's name and value. The sum of these does not depend on load order. */
static uint64_t fingerprint_of(const struct entity *entity)
{
    uint64_t hash = 0xcbf29ce484222325U ^ entity->definition->name->number;
    const char *text = value_text(entity_value(entity));
    do
        hash = (hash * 0x100000001b3U) ^ (unsigned char)*text;
    while (*text++);
    return (hash ^ hash >> 29) * 0x100000001b3U;
}

static void weigh(struct repairer *repairer, struct attempt *attempt, struct config *result)
{
    attempt->possible = true;
    attempt->conflict_count = config_conflicts(result).count;
    FOR_EACH (step, attempt->steps)
        charge(attempt, step_severity(repairer->config, step), cost_of_step(repairer, step));
    /* What the usual packages switch off, such as a stand-in for one of them, is meant to go. */
    long cost_of_switching_off =
        follows_templates(repairer, attempt->steps) ? 0 : COST_SWITCHED_OFF;
    FOR_EACH (package, repairer->config->packages)
        FOR_EACH (entity, (*package)->entities)
            weigh_side_effect(attempt, entity, config_find(result, entity->name),
                              cost_of_switching_off);
    FOR_EACH (package, result->packages)
        FOR_EACH (entity, (*package)->entities) {
            attempt->fingerprint += fingerprint_of(entity);
            if (entity->definition->kind == KIND_INTERFACE)
                attempt->preferences_met += has_preferred_provider(result, entity);
        }
}

static const char *key_of(struct arena *arena, struct steps steps)
{
    struct words texts = {0};
    FOR_EACH (step, steps)
        vector_push(arena, &texts, step_text(arena, step));
    words_sort(&texts);
    return words_join(arena, texts, "\n");
}

const struct attempt *repairer_attempt(struct repairer *repairer, struct steps steps)
{
    const char *key = key_of(repairer->arena, steps);
    struct attempt *attempt = table_get(&repairer->attempts, key);
    if (attempt)
        return attempt;
    attempt = arena_new(repairer->arena, struct attempt);
    attempt->steps = steps;
    table_put(repairer->arena, &repairer->attempts, key, attempt);
    repairer_spend(repairer, 1);
    struct config *result = steps_try(repairer->config, steps);
    if (result)
        weigh(repairer, attempt, result);
    config_free(result);
    return attempt;
}
