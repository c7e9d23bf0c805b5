#include "cdl/workspace/leftovers.h"

#include "cdl/infer/infer.h"
#include "cdl/query/baseline.h"
#include "cdl/query/compare.h"

enum { MOST_PASSES = 8 };

static struct entities inferred_entities(const struct config *config, const struct table *except,
                                         struct arena *arena)
{
    struct entities found = {0};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (entity->state.source == SOURCE_INFERRED &&
                entity_highest_source(entity) == SOURCE_INFERRED &&
                !table_get(except, entity->name))
                vector_push(arena, &found, entity);
    return found;
}

static bool forget_all(struct config *copy, struct entities entities)
{
    FOR_EACH (entity, entities)
        config_forget(copy, config_find(copy, (*entity)->name), SOURCE_INFERRED);
    return config_settle(copy);
}

/* Those that would be at another value, their default, if they were all inferred afresh. */
static struct entities without_cause(const struct config *config, struct entities inferred,
                                     struct arena *arena)
{
    struct entities found = {0};
    struct config *copy = inferred.count ? config_copy(config) : NULL;
    if (copy && forget_all(copy, inferred)) {
        infer_repeatedly(copy, MOST_PASSES);
        FOR_EACH (entity, inferred) {
            const struct entity *afresh = config_find(copy, (*entity)->name);
            if (afresh->state.source == SOURCE_DEFAULT &&
                !settings_agree(*entity_setting(afresh), *entity_setting(*entity)))
                vector_push(arena, &found, *entity);
        }
    }
    config_free(copy);
    return found;
}

/* Whether one of them is active, and dropping them all raises no conflict. */
static bool are_worth_dropping(const struct config *config, struct entities entities)
{
    bool has_effect = false;
    FOR_EACH (entity, entities)
        has_effect |= (*entity)->state.active;
    struct config *copy = has_effect ? config_copy(config) : NULL;
    if (!copy)
        return false;
    struct trial trial;
    trial_begin(copy, &trial);
    bool is_safe = forget_all(copy, entities) && !trial_next_fresh(copy, &trial, 0);
    trial_keep(copy, &trial);
    config_free(copy);
    return is_safe;
}

static void add_the_templates(const struct config *config, struct table *names, struct arena *arena)
{
    struct entities inferred = inferred_entities(config, names, arena);
    if (!inferred.count)
        return;
    struct baseline baseline =
        baseline_read(config->catalog, config->target, config->template_name);
    struct place place;
    FOR_EACH (entity, inferred)
        if (baseline_giver(&baseline, (*entity)->name, SOURCE_INFERRED, *entity_setting(*entity),
                           &place) != GIVER_NONE)
            table_add(arena, names, (*entity)->name);
    config_free(baseline.config);
}

struct entities leftovers_find(const struct config *before, const struct config *after,
                               struct arena *arena)
{
    struct table kept = {0};
    add_the_templates(after, &kept, arena);
    /* Keeping one may take the cause from another. */
    struct entities older;
    do {
        older = without_cause(before, inferred_entities(before, &kept, arena), arena);
        FOR_EACH (entity, older)
            table_add(arena, &kept, (*entity)->name);
    } while (older.count);
    struct entities found = without_cause(after, inferred_entities(after, &kept, arena), arena);
    return are_worth_dropping(after, found) ? found : (struct entities){0};
}
