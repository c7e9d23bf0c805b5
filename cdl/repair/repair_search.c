/* A greedy best-first search for one way out, with a bound on its attempts. */
#include "cdl/repair/repair_internal.h"

#include "support/capture.h"

/* A conflict outweighs any step that is allowed, so that the search presses on and stays small. */
static const long conflict_weights[] = {[REPAIR_ADDS] = 150,
                                        [REPAIR_CHANGES] = 700,
                                        [REPAIR_REMOVES] = 3000,
                                        [REPAIR_REMOVES_USERS] = 6000};
enum { PREFERENCE_WEIGHT = 100000, ATTEMPTS_IN_VAIN = 120, PROBES_PER_ATTEMPT = 100 };

struct search {
    struct repairer *repairer;
    struct steps banned;
    enum repair_severity limit;
    VECTOR(const struct attempt *) seen;
    VECTOR(const struct attempt *) open;
};

static long priority(const struct search *search, const struct attempt *attempt)
{
    return attempt->cost + (long)attempt->conflict_count * conflict_weights[search->limit] -
           attempt->preferences_met * PREFERENCE_WEIGHT;
}

static const struct attempt *take_best(struct search *search)
{
    size_t best = 0;
    for (size_t i = 1; i < search->open.count; i++)
        if (priority(search, search->open.at[i]) < priority(search, search->open.at[best]))
            best = i;
    const struct attempt *attempt = search->open.at[best];
    vector_remove(&search->open, best);
    return attempt;
}

static void admit(struct search *search, const struct attempt *attempt)
{
    FOR_EACH (seen, search->seen)
        if (*seen == attempt)
            return;
    vector_push(search->repairer->arena, &search->seen, attempt);
    vector_push(search->repairer->arena, &search->open, attempt);
}

struct branches {
    VECTOR_OF(struct steps);
};

static bool is_allowed(const struct search *search, const struct step *step)
{
    const struct config *config = search->repairer->config;
    return step_severity(config, step) <= search->limit && !steps_contain(search->banned, step) &&
           !(search->repairer->spares_hardware && step_unloads_hardware(config, step));
}

static struct branches branch(const struct search *search, struct steps steps, struct steps moves)
{
    struct repairer *repairer = search->repairer;
    struct branches branches = {0};
    FOR_EACH (move, moves) {
        struct steps larger = steps;
        if (is_allowed(search, move) && steps_extend(repairer->arena, &larger, *move))
            vector_push(repairer->arena, &branches, larger);
    }
    return branches;
}

static void note_obstacles(struct search *search, struct words obstacles)
{
    struct repairer *repairer = search->repairer;
    if (search->limit == REPAIR_ADDS && !search->banned.count)
        FOR_EACH (obstacle, obstacles)
            words_add(repairer->arena, &repairer->obstacles, *obstacle);
}

/* Every conflict has to go, so it is enough to branch on the one with the fewest ways out. */
static struct branches fewest_branches(struct search *search, struct config *config,
                                       struct steps steps)
{
    struct branches fewest = {0};
    struct conflicts conflicts = config_conflicts(config);
    FOR_EACH (conflict, conflicts) {
        struct moves moves = moves_against(config, conflict, search->repairer->arena);
        repairer_spend(search->repairer, moves.probes / PROBES_PER_ATTEMPT);
        note_obstacles(search, moves.obstacles);
        struct branches branches = branch(search, steps, moves.steps);
        if (conflict == conflicts.at || branches.count < fewest.count)
            fewest = branches;
        /* The first look goes on, so that all that is missing can be told. */
        if (fewest.count <= 1 && steps.count)
            break;
    }
    return fewest;
}

/* The version that the only branch loads, if that is all that it does; or NULL. */
static const struct package_version *forced_load(struct branches branches, struct steps before)
{
    if (branches.count != 1 || branches.at->count != before.count + 1)
        return NULL;
    const struct step *step = &branches.at->at[before.count];
    return step->kind == STEP_LOAD ? step->version : NULL;
}

/*
 * Where a package must be loaded, and then another for its sake, there is nothing to choose. Such a
 * chain is followed on one configuration, and costs one attempt however long it is.
 */
static struct branches branches_after(struct search *search, struct steps steps)
{
    struct config *config = steps_try(search->repairer->config, steps);
    if (!config)
        return (struct branches){0};
    struct capture capture;
    capture_begin(&capture, search->repairer->arena, config->diagnostics);
    struct branches branches = fewest_branches(search, config, steps);
    const struct package_version *version = forced_load(branches, steps);
    while (version && config_load(config, version) && config_settle(config)) {
        struct branches next = fewest_branches(search, config, *branches.at);
        version = forced_load(next, *branches.at);
        if (version)
            branches = next;
    }
    capture_end(&capture);
    config_free(config);
    return branches;
}

static void expand(struct search *search, const struct attempt *parent)
{
    struct branches branches = branches_after(search, parent->steps);
    FOR_EACH (steps, branches) {
        const struct attempt *child = repairer_attempt(search->repairer, *steps);
        if (child->possible &&
            (child->severity <= search->limit || child->severity <= parent->severity))
            admit(search, child);
    }
}

/* It goes on for as long as it reaches fewer conflicts than ever before. */
static const struct attempt *search_from(struct search *search, const struct attempt *start)
{
    size_t fewest = start->conflict_count;
    size_t seen_by_then = 0;
    admit(search, start);
    while (search->open.count) {
        const struct attempt *attempt = take_best(search);
        if (!attempt->conflict_count)
            return attempt;
        if (attempt->conflict_count < fewest) {
            fewest = attempt->conflict_count;
            seen_by_then = search->seen.count;
        }
        if (!search->repairer->attempts_left ||
            search->seen.count - seen_by_then > ATTEMPTS_IN_VAIN) {
            search->repairer->gave_up = true;
            break;
        }
        expand(search, attempt);
    }
    return NULL;
}

static bool package_defines(const struct package_definition *package, const char *name)
{
    FOR_EACH (entity, package->entities)
        if (text_equal((*entity)->name->text, name))
            return true;
    return false;
}

/* A package that is no longer loaded takes the steps for its options with it. */
static struct steps withdraw(struct repairer *repairer, struct steps steps, size_t index)
{
    if (steps.at[index].kind != STEP_LOAD)
        return steps_without(repairer->arena, steps, index);
    const struct package_definition *package =
        catalog_read(repairer->config->catalog, steps.at[index].version);
    struct steps rest = {0};
    FOR_EACH (step, steps)
        if (!package_defines(package, step->name))
            vector_push(repairer->arena, &rest, *step);
    return rest;
}

/* Inference cannot switch off a package, unless its activity depends on something. */
static bool requires_outright(const struct live_rule *rule, const struct loaded_package *other)
{
    const struct entity *owner = rule->owner;
    return rule->rule->kind == RULE_REQUIRES && rule->rule->formula.root->kind == OP_NAME &&
           owner->package != other && owner->definition->kind == KIND_PACKAGE &&
           entity_is_live(owner) && !entity_rule(owner, RULE_ACTIVE_IF) &&
           !(owner->parent && owner->parent->package == other);
}

const char *find_requirer(const struct config *config, const char *package)
{
    const struct loaded_package *loaded = config_find_package(config, package);
    if (!loaded)
        return NULL;
    FOR_EACH (entity, loaded->entities)
        FOR_EACH (mention, entity->dependents)
            if (requires_outright((*mention)->rule, loaded))
                return (*mention)->rule->owner->name;
    return NULL;
}

/* The attempt without one step, if that does as well; or NULL. */
static const struct attempt *do_without(struct repairer *repairer, const struct attempt *attempt,
                                        size_t index)
{
    if (repairer->wanted && text_equal(attempt->steps.at[index].name, repairer->wanted))
        return NULL;
    const struct attempt *smaller =
        repairer_attempt(repairer, withdraw(repairer, attempt->steps, index));
    return smaller->possible && !smaller->conflict_count && smaller->severity <= attempt->severity
               ? smaller
               : NULL;
}

/* Takes out the last needless step, and then those after it that were only for its sake. */
static const struct attempt *prune_once(struct repairer *repairer, const struct attempt *attempt)
{
    const struct attempt *before = attempt;
    struct config *result =
        attempt->steps.count ? steps_try(repairer->config, attempt->steps) : NULL;
    for (size_t i = attempt->steps.count; result && attempt == before && i-- > 0;) {
        const struct step *step = &attempt->steps.at[i];
        if (step->kind == STEP_LOAD && find_requirer(result, step->name))
            continue;
        for (const struct attempt *smaller;
             i < attempt->steps.count && (smaller = do_without(repairer, attempt, i));)
            attempt = smaller;
    }
    config_free(result);
    return attempt;
}

/* Taking one step out can make another needless, so it starts again after each. */
static const struct attempt *prune(struct repairer *repairer, const struct attempt *attempt)
{
    for (const struct attempt *before = NULL; attempt != before;)
        attempt = prune_once(repairer, before = attempt);
    return attempt;
}

const struct attempt *repairer_complete(struct repairer *repairer, struct steps start,
                                        struct steps banned)
{
    const struct attempt *first = repairer_attempt(repairer, start);
    for (enum repair_severity limit = 0; first->possible && limit < COUNT_OF(conflict_weights);
         limit++) {
        struct search search = {.repairer = repairer, .banned = banned, .limit = limit};
        const struct attempt *found = search_from(&search, first);
        if (found)
            return prune(repairer, found);
    }
    return NULL;
}
