/* Attempting conflicts: those of the pass, and those that a fix raises. */
#include "cdl/infer/solver.h"

#include "cdl/config/conflict.h"

/* The depth is the original's. The steps, for each conflict of a pass, are far above real use. */
enum { GREATEST_DEPTH = 3, MOST_STEPS = 100000 };

/* A failed attempt, and the values that it looked at. */
struct failure {
    uint64_t conflict;
    size_t first_read;
    size_t end_read;
};

struct failures {
    VECTOR_OF(struct failure);
};

static bool apply_remedy(struct solver *solver, struct live_rule *rule)
{
    struct entity *owner = rule->owner;
    struct choice choice = {0};
    consider(solver, &choice, make_goal(solver, rule, rule->rule->formula.root, true));
    if (!choice_is_harmless(&choice) && flavor_has_flag(owner->definition->flavor))
        consider(solver, &choice, turn(solver, owner, false));
    if (!choice_is_harmless(&choice))
        consider(solver, &choice, make_inactive(solver, owner));
    return choice_apply(solver, &choice);
}

/* Opens `trial`, and leaves it open, holding the fix if there is one. */
static bool attempt(struct solver *solver, struct live_rule *rule, struct trial *trial)
{
    struct trial *outer = solver->trial;
    uint64_t conflict = rule->verdict.since;
    trial_begin(solver->config, trial);
    solver->trial = trial;
    bool fixed = rule->verdict.kind == CONFLICT_UNSATISFIED && apply_remedy(solver, rule) &&
                 rule->verdict.since != conflict;
    solver->trial = outer;
    return fixed;
}

static bool has_failed(struct failures failures, uint64_t conflict)
{
    FOR_EACH (failure, failures)
        if (failure->conflict == conflict)
            return true;
    return false;
}

static struct live_rule *next_to_attempt(const struct solver *solver, struct failures failures)
{
    struct live_rule *rule = trial_next_fresh(solver->config, solver->trial, 0);
    while (rule && has_failed(failures, rule->verdict.since))
        rule = trial_next_fresh(solver->config, solver->trial, rule->verdict.since);
    return rule;
}

static bool looked_at_any(const struct solver *solver, struct failure failure,
                          struct entities touched)
{
    for (size_t i = failure.first_read; i < failure.end_read; i++)
        FOR_EACH (entity, touched)
            if (*entity == solver->reads.at[i])
                return true;
    return false;
}

static void lift_failures(struct solver *solver, struct failures *failures, const struct trial *fix)
{
    if (!failures->count)
        return;
    struct entities touched = trial_touched(solver->config, fix, &solver->arena);
    for (size_t i = failures->count; i-- > 0;)
        if (looked_at_any(solver, failures->at[i], touched))
            vector_remove(failures, i);
}

static void attempt_fresh_conflicts(struct solver *solver)
{
    struct failures failures = {0};
    for (struct live_rule *rule;
         solver->steps_left && (rule = next_to_attempt(solver, failures));) {
        struct failure failure = {rule->verdict.since, solver->reads.count, 0};
        struct trial trial;
        if (attempt(solver, rule, &trial)) {
            lift_failures(solver, &failures, &trial);
            trial_keep(solver->config, &trial);
        } else {
            trial_discard(solver->config, &trial);
            failure.end_read = solver->reads.count;
            vector_push(&solver->arena, &failures, failure);
        }
    }
}

bool write_setting(struct solver *solver, struct entity *entity, struct setting setting)
{
    if (!definition_is_settable(entity->definition) || entity->frozen || !solver->steps_left ||
        is_users_and_touched(entity))
        return false;
    solver->steps_left--;
    trial_write(solver->config, entity, setting);
    if (!config_settle(solver->config))
        return false;
    if (solver->depth < GREATEST_DEPTH) {
        solver->depth++;
        attempt_fresh_conflicts(solver);
        solver->depth--;
    }
    return !trial_next_fresh(solver->config, solver->trial, 0);
}

static void start_pass(struct config *config)
{
    config_freeze(config);
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            entity->before_pass = *entity_setting(entity);
}

static bool attempt_outermost(struct config *config, struct live_rule *rule, struct trial *trial)
{
    struct solver solver = {.config = config, .steps_left = MOST_STEPS};
    config_record_reads(config, &solver.reads, &solver.arena);
    bool fixed = attempt(&solver, rule, trial);
    config_record_reads(config, NULL, NULL);
    arena_free(&solver.arena);
    return fixed;
}

static bool is_newly_inferred(const struct entity *entity)
{
    const struct setting *now = entity_setting(entity);
    return entity->state.source == SOURCE_INFERRED &&
           (now->enabled != entity->before_pass.enabled ||
            !value_equal(now->data, entity->before_pass.data));
}

struct entities infer_pass(struct config *config)
{
    struct entities inferred = {0};
    struct conflicts conflicts = config_rule_conflicts(config);
    if (!conflicts.count)
        return inferred;
    start_pass(config);
    FOR_EACH (conflict, conflicts) {
        if (conflict->rule->verdict.since != conflict->since)
            continue;
        struct trial trial;
        if (attempt_outermost(config, conflict->rule, &trial) &&
            !trial_weigh(config, &trial).intrusive)
            trial_keep(config, &trial);
        else
            trial_discard(config, &trial);
    }
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (is_newly_inferred(entity))
                vector_push(&config->arena, &inferred, entity);
    return inferred;
}

void infer_repeatedly(struct config *config, unsigned most_passes)
{
    for (unsigned pass = 0; pass < most_passes; pass++)
        if (!infer_pass(config).count)
            return;
}

struct suggestion infer_suggest(struct config *config, struct live_rule *rule)
{
    struct suggestion suggestion = {0};
    struct trial trial;
    start_pass(config);
    if (attempt_outermost(config, rule, &trial)) {
        bool intrusive = trial_weigh(config, &trial).intrusive;
        struct entities touched = trial_touched(config, &trial, &config->arena);
        FOR_EACH (entity, touched)
            if (!intrusive || definition_is_settable((*entity)->definition))
                vector_push(&config->arena, &suggestion,
                            (struct suggested_setting){*entity, *entity_setting(*entity)});
    }
    trial_discard(config, &trial);
    return suggestion;
}
