#include "cdl/repair/stale.h"

#include "cdl/config/trial.h"
#include "cdl/query/baseline.h"
#include "cdl/query/compare.h"
#include "cdl/query/repository_index.h"

/* A part of a `requires`, below its logical operators, and the truth that helps the whole. */
struct demand {
    const struct definition *owner;
    const struct live_rule *rule;
    const struct expression *term;
    bool truth;
};

struct demands {
    VECTOR_OF(struct demand);
    bool gathered;
};

/* The lists are made when first needed: most configurations need none. */
struct finder {
    struct config *config;
    struct arena scratch;
    const struct definitions *suspects;
    struct baseline baseline;
    struct table was_live; /* the names that were live before anything was dropped */
    struct demands of_loaded;
    struct demands of_template;
    struct demands of_suspects;
};

static void add_terms(struct arena *arena, struct demands *demands, struct demand demand)
{
    const struct expression *term = demand.term;
    enum operator_kind kind = term->kind;
    if (kind != OP_NOT && kind != OP_AND && kind != OP_OR && kind != OP_IMPLIES &&
        kind != OP_CHOICE) {
        vector_push(arena, demands, demand);
        return;
    }
    bool inverts = kind == OP_NOT || kind == OP_IMPLIES;
    add_terms(arena, demands,
              (struct demand){demand.owner, demand.rule, term->left, demand.truth != inverts});
    demand.term = term->right;
    if (kind != OP_NOT)
        add_terms(arena, demands, demand);
}

/* Links a rule of any package to the configuration, so that it can be evaluated there. */
static const struct live_rule *borrow_rule(struct finder *finder, const struct rule *rule)
{
    struct live_rule *borrowed = arena_new(&finder->scratch, struct live_rule);
    borrowed->rule = rule;
    struct name_list names = rule->formula.mentions;
    borrowed->mentions = arena_array(&finder->scratch, struct mention, names.count);
    for (size_t i = 0; i < names.count; i++)
        borrowed->mentions[i].target = config_find(finder->config, names.at[i]->text);
    return borrowed;
}

static void add_demands(struct finder *finder, struct demands *demands,
                        const struct definition *owner)
{
    FOR_EACH (rule, owner->rules)
        if (rule->kind == RULE_REQUIRES)
            add_terms(&finder->scratch, demands,
                      (struct demand){owner, borrow_rule(finder, rule), rule->formula.root, true});
}

/* Other boards' hardware asks for all sorts of things, but was here only if the caller says so. */
static void add_if_departed(struct finder *finder, struct demands *demands,
                            const struct definition *owner)
{
    const struct package *package = definition_package(owner);
    if (!config_find_package(finder->config, package->name) &&
        (finder->suspects || !is_foreign_hardware(finder->config, owner->package)))
        add_demands(finder, demands, owner);
}

static const struct demands *demands_of_loaded(struct finder *finder)
{
    if (!finder->of_loaded.gathered)
        FOR_EACH (package, finder->config->packages)
            FOR_EACH (entity, (*package)->entities) {
                add_demands(finder, &finder->of_loaded, entity->definition);
                if (entity_is_live(entity))
                    table_add(&finder->scratch, &finder->was_live, entity->name);
            }
    finder->of_loaded.gathered = true;
    return &finder->of_loaded;
}

static const struct demands *demands_of_suspects(struct finder *finder)
{
    const struct definitions *suspects = finder->suspects;
    if (!suspects)
        suspects = &repository_index_of(finder->config->catalog)->definitions;
    if (!finder->of_suspects.gathered)
        FOR_EACH (definition, *suspects)
            add_if_departed(finder, &finder->of_suspects, *definition);
    finder->of_suspects.gathered = true;
    return &finder->of_suspects;
}

static bool is_the_templates(struct finder *finder, const struct entity *entity)
{
    const struct config *config = finder->config;
    if (!finder->baseline.config) {
        finder->baseline = baseline_read(config->catalog, config->target, config->template_name);
        FOR_EACH (package, finder->baseline.config->packages)
            FOR_EACH (member, (*package)->entities)
                add_if_departed(finder, &finder->of_template, member->definition);
    }
    struct place place;
    return baseline_giver(&finder->baseline, entity->name, SOURCE_INFERRED, *entity_setting(entity),
                          &place) != GIVER_NONE;
}

/* Leaves the trial open. True if no conflict arose. */
static bool try_dropping(struct config *config, struct entity *entity, struct trial *trial)
{
    trial_begin(config, trial);
    config_forget(config, entity, SOURCE_INFERRED);
    return config_settle(config) && !trial_next_fresh(config, trial, 0);
}

static bool is_needless(struct config *config, struct entity *entity)
{
    if (entity->state.source != SOURCE_INFERRED || !entity->state.active ||
        entity_highest_source(entity) != SOURCE_INFERRED ||
        settings_agree(*entity_setting(entity), entity->state.settings[SOURCE_DEFAULT]))
        return false;
    struct trial trial;
    bool needless = try_dropping(config, entity, &trial);
    trial_discard(config, &trial);
    return needless;
}

static bool is_met(struct config *config, const struct demand *demand)
{
    struct value value;
    return config_evaluate(config, demand->rule, demand->term, &value, NULL) &&
           value_is_true(value) == demand->truth;
}

/* The owners of the demands that are met with the inferred value, and not without it. */
static struct definitions who_asks(struct finder *finder, struct entity *entity,
                                   const struct demands *demands)
{
    struct config *config = finder->config;
    struct demands met = {0};
    FOR_EACH (demand, *demands)
        if (is_met(config, demand))
            vector_push(&finder->scratch, &met, *demand);
    struct definitions askers = {0};
    struct trial trial;
    try_dropping(config, entity, &trial);
    FOR_EACH (demand, met)
        if (!is_met(config, demand))
            vector_push(&finder->scratch, &askers, demand->owner);
    trial_discard(config, &trial);
    return askers;
}

/* NULL if the value is not stale. */
static const struct definition *find_cause(struct finder *finder, struct entity *entity)
{
    struct definitions askers = who_asks(finder, entity, demands_of_loaded(finder));
    /* A loaded owner counts as gone only if a stale value had kept it enabled. */
    FOR_EACH (asker, askers) {
        const char *name = (*asker)->name->text;
        if (!table_get(&finder->was_live, name) ||
            entity_is_live(config_find(finder->config, name)))
            return NULL;
    }
    if (!askers.count)
        askers = who_asks(finder, entity,
                          is_the_templates(finder, entity) ? &finder->of_template
                                                           : demands_of_suspects(finder));
    return askers.count ? askers.at[0] : NULL;
}

static void drop_stale(struct finder *finder, struct stale_values *found, struct arena *arena)
{
    struct config *config = finder->config;
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities) {
            const struct definition *cause =
                is_needless(config, entity) ? find_cause(finder, entity) : NULL;
            if (!cause)
                continue;
            vector_push(arena, found, (struct stale_value){entity, cause});
            config_forget(config, entity, SOURCE_INFERRED);
            config_settle(config);
        }
}

struct stale_values stale_find(struct config *config, const struct definitions *suspects,
                               struct arena *arena)
{
    struct finder finder = {.config = config, .suspects = suspects};
    struct stale_values found = {0};
    struct trial trial;
    trial_begin(config, &trial);
    /* One stale value may be all that holds another in place. */
    size_t before;
    do {
        before = found.count;
        drop_stale(&finder, &found, arena);
    } while (found.count > before);
    trial_discard(config, &trial);
    config_free(finder.baseline.config);
    arena_free(&finder.scratch);
    return found;
}

const char *stale_reason(struct arena *arena, const struct config *config, struct stale_value stale)
{
    const char *package = definition_package(stale.cause)->name;
    if (config_find_package(config, package))
        return arena_format(arena, "it was inferred for %s, which only a stale value keeps on",
                            stale.cause->name->text);
    return arena_format(arena, "it was inferred for %s, which is not loaded", package);
}

struct words stale_beyond_repair(struct arena *arena, const struct config *config,
                                 struct stale_values stale)
{
    struct words names = {0};
    FOR_EACH (value, stale)
        if (is_foreign_hardware(config, value->cause->package))
            vector_push(arena, &names, value->entity->name);
    return names;
}
