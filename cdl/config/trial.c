#include "cdl/config/engine.h"

#include <stdlib.h>

void log_entity(struct config *config, struct entity *entity, enum change_kind kind)
{
    if (!config->engine->trial)
        return;
    vector_push(&config->arena, &config->engine->log,
                (struct change){kind, entity, .state = entity->state});
    entity->state.touched |= kind == CHANGE_VALUE;
}

void log_verdict(struct config *config, struct live_rule *rule)
{
    if (config->engine->trial)
        vector_push(&config->arena, &config->engine->log,
                    (struct change){CHANGE_VERDICT, .rule = rule, .verdict = rule->verdict});
}

static void swap(struct change *change)
{
    struct change logged = *change;
    if (change->kind == CHANGE_VERDICT) {
        change->verdict = change->rule->verdict;
        change->rule->verdict = logged.verdict;
    } else {
        change->state = change->entity->state;
        change->entity->state = logged.state;
    }
}

void trial_begin(struct config *config, struct trial *trial)
{
    struct engine *engine = config->engine;
    *trial = (struct trial){engine->trial, engine->log.count, engine->clock + 1};
    engine->trial = trial;
}

/* With no trial left open, nothing can be taken back any more. */
static void commit_if_outermost(struct engine *engine)
{
    if (engine->trial)
        return;
    FOR_EACH (change, engine->log)
        if (change->entity)
            change->entity->state.touched = false;
    engine->log.count = 0;
}

void trial_keep(struct config *config, struct trial *trial)
{
    config->engine->trial = trial->outer;
    commit_if_outermost(config->engine);
}

void trial_discard(struct config *config, struct trial *trial)
{
    struct engine *engine = config->engine;
    while (engine->log.count > trial->start)
        swap(&engine->log.at[--engine->log.count]);
    engine->trial = trial->outer;
}

struct shelved_trial trial_shelve(struct config *config, struct trial *trial)
{
    struct engine *engine = config->engine;
    struct shelved_trial shelved = {NULL, engine->log.count - trial->start};
    size_t size = shelved.count * sizeof *shelved.changes;
    trial_discard(config, trial);
    /* Undoing has left the later state of each change in the log's spare part. */
    if (size)
        shelved.changes =
            memcpy(must_have_memory(malloc(size)), engine->log.at + trial->start, size);
    return shelved;
}

void trial_redo(struct config *config, struct shelved_trial *shelved)
{
    for (size_t i = 0; i < shelved->count; i++) {
        swap(&shelved->changes[i]);
        vector_push(&config->arena, &config->engine->log, shelved->changes[i]);
    }
    trial_forget(shelved);
    commit_if_outermost(config->engine);
}

void trial_forget(struct shelved_trial *shelved)
{
    free(shelved->changes);
    *shelved = (struct shelved_trial){0};
}

/* True once for each entity that a change of this kind names, in a walk with its own number. */
static bool is_first_visit(const struct change *change, enum change_kind kind, uint64_t walk)
{
    if (change->kind != kind || change->entity->visit == walk)
        return false;
    change->entity->visit = walk;
    return true;
}

static bool is_protected(const struct entity_state *state)
{
    return state->source >= SOURCE_WIZARD;
}

struct trial_weight trial_weigh(struct config *config, const struct trial *trial)
{
    struct engine *engine = config->engine;
    struct trial_weight weight = {0};
    for (enum change_kind kind = CHANGE_VALUE; kind <= CHANGE_ACTIVITY; kind++) {
        uint64_t walk = ++engine->clock;
        for (size_t i = trial->start; i < engine->log.count; i++) {
            const struct change *change = &engine->log.at[i];
            if (!is_first_visit(change, kind, walk))
                continue;
            const struct entity_state *before = &change->state;
            bool ends_inactive =
                before->settings[before->source].enabled && !change->entity->state.active;
            weight.cost++;
            weight.intrusive |= (is_protected(before) || change->entity->frozen) &&
                                (kind == CHANGE_VALUE || ends_inactive);
            weight.intrusive |=
                change->entity->frozen && !before->active && entity_is_live(change->entity);
        }
    }
    return weight;
}

struct entities trial_touched(struct config *config, const struct trial *trial, struct arena *arena)
{
    struct engine *engine = config->engine;
    struct entities touched = {0};
    uint64_t walk = ++engine->clock;
    for (size_t i = trial->start; i < engine->log.count; i++)
        if (is_first_visit(&engine->log.at[i], CHANGE_VALUE, walk))
            vector_push(arena, &touched, engine->log.at[i].entity);
    return touched;
}

struct live_rule *trial_next_fresh(const struct config *config, const struct trial *trial,
                                   uint64_t after)
{
    const struct engine *engine = config->engine;
    struct live_rule *oldest = NULL;
    for (size_t i = trial->start; i < engine->log.count; i++) {
        struct live_rule *rule = engine->log.at[i].rule;
        if (rule && rule->verdict.since >= trial->first_fresh && rule->verdict.since > after &&
            (!oldest || rule->verdict.since < oldest->verdict.since))
            oldest = rule;
    }
    return oldest;
}

void trial_write(struct config *config, struct entity *entity, struct setting setting)
{
    put_setting(config, entity, SOURCE_INFERRED, setting, SOURCE_INFERRED);
}

const struct setting *config_read(struct config *config, struct entity *entity)
{
    struct engine *engine = config->engine;
    if (engine->reads)
        vector_push(engine->reads_arena, engine->reads, entity);
    return entity_setting(entity);
}

void config_record_reads(struct config *config, struct entities *reads, struct arena *arena)
{
    config->engine->reads = reads;
    config->engine->reads_arena = arena;
}
