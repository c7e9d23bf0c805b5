#include "cdl/config/engine.h"

static int compare_ages(const void *a, const void *b)
{
    uint64_t first = ((const struct conflict *)a)->since;
    uint64_t second = ((const struct conflict *)b)->since;
    return (first > second) - (first < second);
}

static void collect_from(struct config *config, struct entity *entity, struct conflicts *conflicts)
{
    FOR_EACH (rule, entity->rules)
        if (rule->verdict.kind != CONFLICT_NONE)
            vector_push(&config->arena, conflicts,
                        (struct conflict){.kind = rule->verdict.kind,
                                          .entity = entity,
                                          .rule = rule,
                                          .place = rule->rule->place,
                                          .since = rule->verdict.since});
}

struct conflicts config_rule_conflicts(struct config *config)
{
    struct conflicts conflicts = {0};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            collect_from(config, entity, &conflicts);
    vector_sort(&conflicts, compare_ages);
    return conflicts;
}

/* Scripts look for these words, so they are the original's. */
static const char *describe(struct arena *arena, const struct conflict *conflict)
{
    const struct rule *rule = conflict->rule->rule;
    if (conflict->kind == CONFLICT_UNSATISFIED)
        return arena_format(arena, "\"requires\" constraint not satisfied: %s", rule->text);
    if (conflict->kind == CONFLICT_ILLEGAL_VALUE)
        return arena_format(arena, "Illegal current value %s\nLegal values are: %s",
                            value_text(entity_setting(conflict->entity)->data), rule->text);
    const char *label = rule->kind == RULE_LEGAL_VALUES ? "List expression"
                        : rule->kind >= RULE_ACTIVE_IF  ? "Goal expression"
                                                        : "Expression";
    return arena_format(arena, "%s, property %s\nError while evaluating expression: %s\n%s: %s",
                        conflict->entity->name, rule_label(rule->kind),
                        conflict->rule->verdict.error, label, rule->text);
}

struct conflicts config_conflicts(struct config *config)
{
    struct conflicts conflicts = config_rule_conflicts(config);
    FOR_EACH (conflict, conflicts)
        conflict->text = describe(&config->arena, conflict);
    FOR_EACH (source, config->engine->sources)
        source->collect(source->data, config, &conflicts);
    return conflicts;
}

void config_add_conflict_source(struct config *config, struct conflict_source source)
{
    vector_push(&config->arena, &config->engine->sources, source);
}

void config_freeze(struct config *config)
{
    FOR_EACH (source, config->engine->sources)
        if (source->freeze)
            source->freeze(source->data, config);
}

const char *config_preferred_provider(const struct config *config, const char *interface)
{
    const char *name = NULL;
    FOR_EACH (source, config->engine->sources)
        if (!name && source->preferred_provider)
            name = source->preferred_provider(source->data, interface);
    return name;
}
