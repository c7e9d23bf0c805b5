/*
 * Working back from a conflict to the steps that bear on it. A move need not settle the conflict:
 * loading a package may only bring the option that the next move enables.
 */
#include "cdl/repair/repair_internal.h"

#include "cdl/query/describe.h"

/* One probe can recalculate a whole tree of clock frequencies, so they are rationed. */
enum { DEEPEST = 12, PROBES_TO_MEET = 600, PROBES_TO_LIFT = 100 };
enum direction { DOWN = 1, UP = 2, EITHER = DOWN | UP };

static void want(struct move_generator *generator, struct aim aim);
static void raise_entity(struct move_generator *generator, struct entity *entity);
static void lower_entity(struct move_generator *generator, struct entity *entity);

static struct aim whole(const struct live_rule *rule, bool truth)
{
    return (struct aim){rule, rule->rule->formula.root, truth};
}

static struct aim part(struct aim aim, const struct expression *term, bool truth)
{
    return (struct aim){aim.rule, term, truth};
}

static const struct live_rule *calculation_of(const struct entity *entity)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_CALCULATED)
            return rule;
    return NULL;
}

static void activate(struct move_generator *generator, struct entity *entity)
{
    if (entity->parent && !entity_is_live(entity->parent)) {
        raise_entity(generator, entity->parent);
        return;
    }
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_ACTIVE_IF && !config_goal_holds(generator->config, rule)) {
            want(generator, whole(rule, true));
            return;
        }
}

static void deactivate(struct move_generator *generator, struct entity *entity)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_ACTIVE_IF)
            want(generator, whole(rule, false));
    /* To unload another package that it lies in would only make it an active orphan. */
    if (entity->parent && entity->parent->definition->kind != KIND_PACKAGE)
        lower_entity(generator, entity->parent);
    offer_unload(generator, entity->package->name);
}

static void switch_to(struct move_generator *generator, struct entity *entity, bool on)
{
    const struct definition *definition = entity->definition;
    if (definition->is_calculated) {
        want(generator, whole(calculation_of(entity), on));
    } else if (definition_is_settable(definition) && flavor_has_flag(definition->flavor) &&
               entity_setting(entity)->enabled != on) {
        offer_unset(generator, entity);
        offer_setting(generator, entity, (struct setting){on, entity_setting(entity)->data});
    }
}

static void recount(struct move_generator *generator, struct entity *interface, bool more)
{
    FOR_EACH (mention, interface->dependents) {
        const struct live_rule *rule = (*mention)->rule;
        if (rule->rule->kind == RULE_IMPLEMENTS && entity_is_live(rule->owner) != more)
            (more ? raise_entity : lower_entity)(generator, rule->owner);
    }
    if (more)
        offer_implementors(generator, interface->name);
}

static void raise_entity(struct move_generator *generator, struct entity *entity)
{
    if (generator->depth == DEEPEST ||
        !table_add(generator->arena, &generator->raised, entity->name))
        return;
    generator->depth++;
    if (!entity->state.active)
        activate(generator, entity);
    else if (entity->definition->kind == KIND_INTERFACE)
        recount(generator, entity, true);
    else
        switch_to(generator, entity, true);
    generator->depth--;
}

static void lower_entity(struct move_generator *generator, struct entity *entity)
{
    if (generator->depth == DEEPEST || !entity_is_live(entity) ||
        !table_add(generator->arena, &generator->lowered, entity->name))
        return;
    generator->depth++;
    if (entity->definition->kind == KIND_INTERFACE) {
        recount(generator, entity, false);
    } else {
        switch_to(generator, entity, false);
        deactivate(generator, entity);
    }
    generator->depth--;
}

static void steer_mention(struct move_generator *generator, const struct live_rule *rule,
                          size_t mention, enum direction direction)
{
    struct entity *entity = rule->mentions[mention].target;
    if (direction & UP && !entity)
        offer_definers(generator, rule->rule->formula.mentions.at[mention]->text);
    if (direction & UP && entity)
        raise_entity(generator, entity);
    if (direction & DOWN && entity)
        lower_entity(generator, entity);
}

static void steer_operand(struct move_generator *generator, const struct live_rule *rule,
                          size_t mention, enum direction direction)
{
    const struct entity *entity = rule->mentions[mention].target;
    if (entity && entity->definition->kind == KIND_PACKAGE)
        offer_other_versions(generator, entity->package);
    /* A number is made smaller by giving it a value, not by switching off all around it. */
    if (entity && entity->definition->flavor == FLAVOR_DATA &&
        entity->definition->kind != KIND_INTERFACE)
        direction &= UP;
    steer_mention(generator, rule, mention, direction);
}

/* Moves a value through what it is made of: loading, activity and the counts of interfaces. */
static void steer(struct move_generator *generator, const struct live_rule *rule,
                  const struct expression *term, enum direction direction)
{
    if (term->kind == OP_CONSTANT)
        return;
    if (term->kind <= OP_GET_DATA) {
        steer_operand(generator, rule, term->mention, direction);
        return;
    }
    if (term->kind != OP_ADD)
        direction = EITHER;
    steer(generator, rule, term->left, direction);
    if (term->kind > OP_INDIRECT)
        steer(generator, rule, term->right, direction);
    if (term->kind == OP_CHOICE)
        steer(generator, rule, term->condition, direction);
}

/* Which way the left side of a comparison has to go. */
static enum direction direction_of_left(struct config *config, struct aim aim)
{
    enum operator_kind kind = aim.term->kind;
    if (kind != OP_EQUAL && kind != OP_NOT_EQUAL)
        return (kind == OP_GREATER || kind == OP_GREATER_EQUAL) == aim.truth ? UP : DOWN;
    struct value left;
    struct value right;
    double first;
    double second;
    config_evaluate(config, aim.rule, aim.term->left, &left, NULL);
    config_evaluate(config, aim.rule, aim.term->right, &right, NULL);
    if (!value_to_double(left, &first) || !value_to_double(right, &second) || first == second)
        return EITHER;
    return first < second ? UP : DOWN;
}

static void want_term(struct move_generator *generator, struct aim aim)
{
    const struct expression *term = aim.term;
    if (term->kind >= OP_NAME && term->kind <= OP_GET_DATA) {
        steer_mention(generator, aim.rule, term->mention, aim.truth ? UP : DOWN);
    } else if (term->kind >= OP_LESS && term->kind <= OP_NOT_EQUAL) {
        enum direction left = direction_of_left(generator->config, aim);
        steer(generator, aim.rule, term->left, left);
        steer(generator, aim.rule, term->right, left == EITHER ? EITHER : left ^ EITHER);
    } else {
        steer(generator, aim.rule, term, aim.truth && term->kind >= OP_IS_SUBSTR ? UP : EITHER);
    }
    probe_values(generator, aim);
}

static void want_flipped(struct move_generator *generator, struct aim aim,
                         const struct expression *term)
{
    want(generator, part(aim, term, !aim_is_met(generator->config, part(aim, term, true))));
}

/* Where both sides are needed, it is enough to work on one: the other's turn will come. */
static void want_sides(struct move_generator *generator, struct aim aim)
{
    enum operator_kind kind = aim.term->kind;
    struct aim left = part(aim, aim.term->left, aim.truth != (kind == OP_IMPLIES));
    bool needs_both = (kind == OP_AND) == aim.truth;
    want(generator, left);
    if (!needs_both || aim_is_met(generator->config, left))
        want(generator, part(aim, aim.term->right, aim.truth));
}

static void want(struct move_generator *generator, struct aim aim)
{
    const struct expression *term = aim.term;
    if (aim_is_met(generator->config, aim))
        return;
    if (term->kind == OP_NOT) {
        want(generator, part(aim, term->left, !aim.truth));
    } else if (term->kind == OP_AND || term->kind == OP_OR || term->kind == OP_IMPLIES) {
        want_sides(generator, aim);
    } else if (term->kind == OP_XOR || term->kind == OP_EQV) {
        want_flipped(generator, aim, term->left);
        want_flipped(generator, aim, term->right);
    } else if (term->kind == OP_CHOICE) {
        bool first = aim_is_met(generator->config, part(aim, term->condition, true));
        want(generator, part(aim, first ? term->left : term->right, aim.truth));
        want_flipped(generator, aim, term->condition);
    } else {
        want_term(generator, aim);
    }
}

static void offer_remedies(struct move_generator *generator, const struct conflict *conflict)
{
    FOR_EACH (remedy, conflict->remedies) {
        if (remedy->kind == REMEDY_LOAD)
            offer_version(generator, remedy->version);
        else if (remedy->kind == REMEDY_UNLOAD)
            offer_unload(generator, remedy->version->package->name);
        else
            lower_entity(generator, remedy->entity);
    }
}

static void meet_rule(struct move_generator *generator, const struct conflict *conflict)
{
    const struct live_rule *rule = conflict->rule;
    struct entity *owner = conflict->entity;
    if (conflict->kind == CONFLICT_UNSATISFIED) {
        want(generator, whole(rule, true));
        return;
    }
    probe_values(generator, (struct aim){.rule = rule});
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++)
        if (!value_is_true(entity_value(rule->mentions[i].target)))
            steer_mention(generator, rule, i, UP);
    if (conflict->kind == CONFLICT_ILLEGAL_VALUE && owner->definition->kind == KIND_INTERFACE) {
        recount(generator, owner, true);
        recount(generator, owner, false);
    }
}

/* The other way out: that the constraint no longer applies. */
static void lift_rule(struct move_generator *generator, struct entity *owner)
{
    if (flavor_has_flag(owner->definition->flavor))
        lower_entity(generator, owner);
    deactivate(generator, owner);
    offer_other_versions(generator, owner->package);
}

static const char *describe_conflict(struct config *config, const struct conflict *conflict,
                                     struct arena *arena)
{
    const struct entity *entity = conflict->entity;
    if (conflict->kind == CONFLICT_UNSATISFIED)
        return arena_format(arena, "%s requires %s", entity->name, conflict->rule->rule->text);
    if (conflict->kind == CONFLICT_ILLEGAL_VALUE)
        return arena_format(
            arena, "%s is %s, and its legal values are: %s", entity->name,
            describe_value(arena, entity_setting(entity)->data),
            describe_legal_values(arena, entity_legal_values(config, entity, arena)));
    if (conflict->rule)
        return arena_format(arena, "%s: %s", entity->name, conflict->rule->verdict.error);
    /* The further lines of a policy's conflict are advice, which a proposal replaces. */
    return arena_format(arena, "%s: %.*s", entity->name, (int)strcspn(conflict->text, "\n"),
                        conflict->text);
}

/* Nothing is missing if a package can be loaded, or if a value need only be made legal. */
static struct words explain_obstacles(const struct move_generator *generator,
                                      enum conflict_kind kind)
{
    struct words texts = {0};
    FOR_EACH (step, generator->moves.steps)
        if (step->kind == STEP_LOAD || kind == CONFLICT_ILLEGAL_VALUE)
            return texts;
    FOR_EACH (obstacle, generator->moves.obstacles)
        vector_push(generator->arena, &texts,
                    arena_format(generator->arena, "%s, but %s", generator->reason, *obstacle));
    if (!texts.count && !generator->moves.steps.count)
        vector_push(generator->arena, &texts,
                    kind == CONFLICT_POLICY
                        ? generator->reason
                        : arena_format(generator->arena, "%s, but no value or package meets that",
                                       generator->reason));
    return texts;
}

struct moves moves_against(struct config *config, const struct conflict *conflict,
                           struct arena *arena)
{
    const char *reason = text_on_one_line(arena, describe_conflict(config, conflict, arena));
    struct move_generator generator = {
        .config = config, .arena = arena, .reason = reason, .most_probes = PROBES_TO_MEET};
    if (conflict->rule)
        meet_rule(&generator, conflict);
    else
        offer_remedies(&generator, conflict);
    struct words obstacles = explain_obstacles(&generator, conflict->kind);
    generator.most_probes = generator.moves.probes + PROBES_TO_LIFT;
    if (conflict->rule)
        lift_rule(&generator, conflict->entity);
    else
        offer_unload(&generator, conflict->entity->package->name);
    return (struct moves){generator.moves.steps, obstacles, generator.moves.probes};
}
