/* Finding values by trying them, which works for arithmetic that cannot be turned round. */
#include "cdl/repair/repair_internal.h"

#include "cdl/config/trial.h"
#include "cdl/lang/evaluate.h"

enum { MOST_INFLUENCES = 40, MOST_TEXTS = 4, WIDEST_STRIDE = 32 };

struct values {
    VECTOR_OF(struct value);
};

struct probe {
    struct move_generator *generator;
    struct aim aim;
    struct entity *entity;
    bool strict; /* a value must raise no other conflict; else it need only be legal */
};

bool aim_is_met(struct config *config, struct aim aim)
{
    if (!aim.term)
        return aim.rule->verdict.kind == CONFLICT_NONE;
    struct value value;
    if (!config_evaluate(config, aim.rule, aim.term, &value, NULL))
        return false;
    bool is_goal =
        aim.term == aim.rule->rule->formula.root && aim.rule->rule->kind >= RULE_ACTIVE_IF;
    return (is_goal ? value_meets_goal(value) : value_is_true(value)) == aim.truth;
}

static bool has_legal_value(const struct entity *entity)
{
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_LEGAL_VALUES && rule->verdict.kind != CONFLICT_NONE)
            return false;
    return true;
}

static bool setting_works(const struct probe *probe, struct setting setting)
{
    struct config *config = probe->generator->config;
    if (probe->generator->moves.probes >= probe->generator->most_probes)
        return false;
    probe->generator->moves.probes++;
    struct trial trial;
    trial_begin(config, &trial);
    config_store(config, probe->entity, SOURCE_USER, setting);
    bool works = config_settle(config) && aim_is_met(config, probe->aim) &&
                 has_legal_value(probe->entity) &&
                 !(probe->strict && trial_next_fresh(config, &trial, 0));
    trial_discard(config, &trial);
    return works;
}

static bool number_works(const struct probe *probe, int64_t number)
{
    return setting_works(probe, (struct setting){true, integer_value(number)});
}

static uint64_t distance(int64_t a, int64_t b)
{
    return a < b ? (uint64_t)b - (uint64_t)a : (uint64_t)a - (uint64_t)b;
}

/* Bisects between a number that fails and one that works. */
static int64_t approach(const struct probe *probe, int64_t failing, int64_t working)
{
    while (distance(failing, working) > 1) {
        int64_t middle =
            (failing < working ? failing : working) + (int64_t)(distance(failing, working) / 2);
        *(number_works(probe, middle) ? &working : &failing) = middle;
    }
    return working;
}

/* A number that is not negative is not made so: a sum could always be lowered that way. */
static void add_strides(struct arena *arena, struct values *values, int64_t from)
{
    if (distance(from, 0) > INT64_MAX / 2)
        return;
    for (int shift = 0; shift <= WIDEST_STRIDE; shift += 2) {
        int64_t stride = (int64_t)1 << shift;
        vector_push(arena, values, integer_value(from + stride));
        if (from < 0 || from >= stride)
            vector_push(arena, values, integer_value(from - stride));
    }
    vector_push(arena, values, integer_value(0));
}

static bool offer_nearest_number(const struct probe *probe, struct values values, int64_t present)
{
    bool found = false;
    struct value best = {0};
    FOR_EACH (value, values) {
        int64_t number;
        if (value_to_integer(*value, &number) &&
            (!found || distance(number, present) < distance(best.integer, present)) &&
            number_works(probe, number)) {
            best = (struct value){VALUE_INTEGER, value->radix, .integer = number};
            found = true;
        }
    }
    if (!found)
        return false;
    best.integer = approach(probe, present, best.integer);
    offer_setting(probe->generator, probe->entity, (struct setting){true, best});
    return true;
}

static bool offer_nearest_real(const struct probe *probe, struct values values, double present)
{
    const struct value *best = NULL;
    double least = 0;
    FOR_EACH (value, values) {
        double number;
        if (!value_to_double(*value, &number))
            continue;
        double gap = number < present ? present - number : number - present;
        if ((!best || gap < least) && setting_works(probe, (struct setting){true, *value})) {
            best = value;
            least = gap;
        }
    }
    if (best)
        offer_setting(probe->generator, probe->entity, (struct setting){true, *best});
    return best != NULL;
}

static void offer_data(const struct probe *probe, struct values values)
{
    int64_t present;
    if (value_to_integer(entity_setting(probe->entity)->data, &present)) {
        struct values strides = {0};
        add_strides(probe->generator->arena, &strides, present);
        if (offer_nearest_number(probe, values, present) ||
            offer_nearest_number(probe, strides, present))
            return;
    }
    double real;
    if (value_to_double(entity_setting(probe->entity)->data, &real) &&
        offer_nearest_real(probe, values, real))
        return;
    size_t offered = 0;
    FOR_EACH (value, values)
        if (offered < MOST_TEXTS && setting_works(probe, (struct setting){true, *value})) {
            offer_setting(probe->generator, probe->entity, (struct setting){true, *value});
            offered++;
        }
}

/* Empty text is left out: in a list it stands for a member that does not apply. */
static void add_value(const struct probe *probe, struct values *values,
                      const struct live_rule *rule, const struct expression *expression)
{
    struct value value;
    if (expression && config_evaluate(probe->generator->config, rule, expression, &value, NULL) &&
        *value_text(value))
        vector_push(probe->generator->arena, values, value);
}

static const char *without(struct arena *arena, const char *text, const char *pattern, bool soft)
{
    for (struct span found; (found = find_substring(text, pattern, soft)).length;) {
        const char *after = found.at + found.length;
        after += *after == ' ' && (found.at == text || found.at[-1] == ' ');
        text = arena_format(arena, "%.*s%s", (int)(found.at - text), text, after);
    }
    return text;
}

/* The entity's text with the pattern added, or with every occurrence cut out. */
static void add_edited_text(const struct probe *probe, struct values *values)
{
    struct arena *arena = probe->generator->arena;
    struct aim aim = probe->aim;
    struct value second;
    config_evaluate(probe->generator->config, aim.rule, aim.term->right, &second, NULL);
    const char *pattern = value_text(second);
    const char *old = arena_copy(arena, value_text(entity_setting(probe->entity)->data));
    const char *text = aim.truth ? arena_format(arena, "%s%s", old, pattern)
                                 : without(arena, old, pattern, aim.term->kind == OP_IS_SUBSTR);
    vector_push(arena, values, text_value(text));
}

static struct values likely_values(const struct probe *probe)
{
    struct values values = {0};
    const struct expression *term = probe->aim.term;
    const struct entity *entity = probe->entity;
    if (term && (term->kind == OP_IS_SUBSTR || term->kind == OP_IS_XSUBSTR)) {
        add_edited_text(probe, &values);
    } else if (term && term->kind >= OP_LESS && term->kind <= OP_NOT_EQUAL) {
        add_value(probe, &values, probe->aim.rule, term->left);
        add_value(probe, &values, probe->aim.rule, term->right);
    }
    vector_push(probe->generator->arena, &values, entity->state.settings[SOURCE_DEFAULT].data);
    FOR_EACH (rule, entity->rules)
        FOR_EACH (item, rule->rule->formula.items) {
            add_value(probe, &values, rule, item->first);
            add_value(probe, &values, rule, item->last);
        }
    return values;
}

static void probe_entity(struct move_generator *generator, struct aim aim, struct entity *entity)
{
    struct probe probe = {generator, aim, entity, false};
    enum flavor flavor = entity->definition->flavor;
    /* This alone may not meet the aim, but it lets inference do so. */
    offer_unset(generator, entity);
    struct setting flipped = {!entity_setting(entity)->enabled, entity_setting(entity)->data};
    if (flavor_has_flag(flavor) && setting_works(&probe, flipped))
        offer_setting(generator, entity, flipped);
    if (!flavor_has_data(flavor))
        return;
    struct values values = likely_values(&probe);
    size_t before = generator->moves.steps.count;
    offer_data(&probe, values);
    probe.strict = true;
    if (generator->moves.steps.count > before)
        offer_data(&probe, values);
}

static void add_influence(struct arena *arena, struct entities *entities, struct entity *entity)
{
    FOR_EACH (known, *entities)
        if (*known == entity)
            return;
    if (entity && entities->count < MOST_INFLUENCES)
        vector_push(arena, entities, entity);
}

static void add_mentioned(struct arena *arena, struct entities *entities,
                          const struct live_rule *rule)
{
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++)
        add_influence(arena, entities, rule->mentions[i].target);
}

static void add_operands(struct arena *arena, struct entities *entities,
                         const struct live_rule *rule, const struct expression *term)
{
    if (term->kind >= OP_NAME && term->kind <= OP_GET_DATA)
        add_influence(arena, entities, rule->mentions[term->mention].target);
    if (term->kind > OP_GET_DATA)
        add_operands(arena, entities, rule, term->left);
    if (term->kind > OP_INDIRECT)
        add_operands(arena, entities, rule, term->right);
    if (term->kind == OP_CHOICE)
        add_operands(arena, entities, rule, term->condition);
}

void probe_values(struct move_generator *generator, struct aim aim)
{
    struct entities influences = {0};
    if (aim.term) {
        add_operands(generator->arena, &influences, aim.rule, aim.term);
    } else {
        if (aim.rule->rule->kind == RULE_LEGAL_VALUES)
            add_influence(generator->arena, &influences, aim.rule->owner);
        add_mentioned(generator->arena, &influences, aim.rule);
    }
    for (size_t i = 0; i < influences.count; i++) {
        struct entity *entity = influences.at[i];
        if (definition_is_settable(entity->definition))
            probe_entity(generator, aim, entity);
        FOR_EACH (rule, entity->rules)
            if (rule->rule->kind == RULE_CALCULATED)
                add_mentioned(generator->arena, &influences, rule);
    }
}
