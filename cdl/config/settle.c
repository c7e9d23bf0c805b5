/*
 * Spreading the consequences of changes. Entities wait in two first-in-first-out queues, which
 * gives the original's order of conflicts. On a long chain of defaults that order takes quadratic
 * time, so once it has had far more turns than real packages need, dependency order takes over.
 */
#include "cdl/config/engine.h"

enum { TURNS_PER_ENTITY = 8, SPARE_TURNS = 2000, MOST_SWEEPS = 1000 };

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

struct step {
    struct entity *entity;
    bool is_finished; /* all that depends on it has been listed */
};

struct steps {
    VECTOR_OF(struct step);
};

static void push_affected(struct arena *arena, struct steps *stack, const struct entity *entity)
{
    FOR_EACH_CHILD (child, entity->children)
        vector_push(arena, stack, (struct step){.entity = child});
    FOR_EACH (mention, entity->dependents)
        if ((*mention)->rule->rule->kind <= RULE_ACTIVE_IF)
            vector_push(arena, stack, (struct step){.entity = (*mention)->rule->owner});
    FOR_EACH (rule, entity->rules)
        if (rule->rule->kind == RULE_IMPLEMENTS && rule->mentions[0].target)
            vector_push(arena, stack, (struct step){.entity = rule->mentions[0].target});
}

/* Every entity, after all that it affects. Depth first, without recursion: chains are long. */
static struct entities list_affected_first(struct config *config, struct arena *arena)
{
    struct entities listed = {0};
    struct steps stack = {0};
    uint64_t walk = ++config->engine->clock;
    for (struct entity *entity = NULL; (entity = config_next_entity(config, entity));)
        vector_push(arena, &stack, (struct step){.entity = entity});
    while (stack.count) {
        struct step step = stack.at[--stack.count];
        if (step.is_finished) {
            vector_push(arena, &listed, step.entity);
        } else if (step.entity->visit != walk) {
            step.entity->visit = walk;
            vector_push(arena, &stack, (struct step){step.entity, true});
            push_affected(arena, &stack, step.entity);
        }
    }
    return listed;
}

static void mark_waiting(struct engine *engine, uint64_t mark)
{
    for (struct entity *entity; (entity = take_next(engine));)
        entity->visit = mark;
}

/* Returns the first entity that it served, or NULL if none was waiting. */
static const struct entity *sweep(struct config *config, struct entities order, uint64_t waiting)
{
    const struct entity *first = NULL;
    for (size_t i = order.count; i-- > 0;) {
        struct entity *entity = order.at[i];
        if (entity->visit != waiting)
            continue;
        entity->visit = 0;
        first = first ? first : entity;
        serve(config, entity);
        mark_waiting(config->engine, waiting);
    }
    return first;
}

/* Only a cycle needs more than one sweep. Returns an entity of one that never settles, or NULL. */
static const struct entity *settle_in_dependency_order(struct config *config)
{
    struct arena arena = {0};
    struct entities order = list_affected_first(config, &arena);
    uint64_t waiting = ++config->engine->clock;
    mark_waiting(config->engine, waiting);
    const struct entity *unsettled = sweep(config, order, waiting);
    for (unsigned sweeps = 1; unsettled && sweeps < MOST_SWEEPS; sweeps++)
        unsettled = sweep(config, order, waiting);
    arena_free(&arena);
    return unsettled;
}

bool config_settle(struct config *config)
{
    struct engine *engine = config->engine;
    size_t turns = TURNS_PER_ENTITY * engine->entity_count + SPARE_TURNS;
    for (struct entity *entity; turns && (entity = take_next(engine)); turns--)
        serve(config, entity);
    const struct entity *unsettled = turns ? NULL : settle_in_dependency_order(config);
    engine->operation_start = engine->clock;
    if ((!unsettled && !engine->overflow) || engine->trial)
        return !unsettled && !engine->overflow;
    if (engine->overflow)
        return report_error(config->diagnostics, engine->overflow->rule->place,
                            "with %s, the values are over the limit of %d MiB in all",
                            engine->overflow->owner->name, VALUES_LIMIT_MIB);
    report_error(config->diagnostics, unsettled->definition->place,
                 "the value of %s does not settle within the limit of %d rounds", unsettled->name,
                 MOST_SWEEPS);
    return report_hint(config->diagnostics,
                       "it depends on itself, through default_value, calculated or active_if");
}
