/* Gathering ways out, ranking them, and making proposals of the best. */
#include "cdl/repair/repair_internal.h"

#include "cdl/repair/stale.h"

/* The bounds are counts, not times, so that the numbers of proposals are the same in every run. */
enum {
    ATTEMPTS_FOR_THE_FIRST = 1500,
    ATTEMPTS_FOR_THE_REST = 200,
    MOST_VARIED = 5,
    MOST_SPELLINGS = 3,
    MOST_PROPOSALS = 5,
    MOST_REMARKS = 8
};

struct way {
    const struct attempt *attempt;
    struct steps banned; /* while it was sought */
    bool varied;
};

/* Best first. */
struct ways {
    VECTOR_OF(struct way);
};

static bool is_better(const struct attempt *a, const struct attempt *b)
{
    if ((a->severity == REPAIR_REMOVES_USERS) != (b->severity == REPAIR_REMOVES_USERS))
        return b->severity == REPAIR_REMOVES_USERS;
    if (a->preferences_met != b->preferences_met)
        return a->preferences_met > b->preferences_met;
    return a->severity != b->severity ? a->severity < b->severity : a->cost < b->cost;
}

/* Of two ways to the same values, only the better stays. */
static void rank(struct arena *arena, struct ways *ways, struct way way)
{
    for (size_t i = 0; i < ways->count; i++) {
        if (ways->at[i].attempt->fingerprint != way.attempt->fingerprint)
            continue;
        if (!is_better(way.attempt, ways->at[i].attempt))
            return;
        vector_remove(ways, i);
        break;
    }
    vector_push(arena, ways, way);
    for (size_t i = ways->count - 1; i > 0 && is_better(way.attempt, ways->at[i - 1].attempt);
         i--) {
        ways->at[i] = ways->at[i - 1];
        ways->at[i - 1] = way;
    }
}

/* A way without that step, and not one that only spells the same values differently. */
static struct way find_way_round(struct repairer *repairer, struct way way, size_t index)
{
    struct arena *arena = repairer->arena;
    struct steps rest = steps_without(arena, way.attempt->steps, index);
    struct way other = {way.attempt, steps_without(arena, way.banned, way.banned.count), false};
    for (int tries = 0; tries < MOST_SPELLINGS; tries++) {
        FOR_EACH (step, other.attempt->steps)
            if (!steps_contain(rest, step))
                vector_push(arena, &other.banned, *step);
        other.attempt = repairer_complete(repairer, rest, other.banned);
        if (!other.attempt || other.attempt->fingerprint != way.attempt->fingerprint ||
            is_better(other.attempt, way.attempt))
            break;
    }
    return other;
}

/* Searching again with each step banned finds the alternatives, and mends a greedy choice. */
static void vary(struct repairer *repairer, struct ways *ways, struct way way)
{
    struct steps steps = way.attempt->steps;
    struct config *result = steps.count ? steps_try(repairer->config, steps) : NULL;
    for (size_t i = 0; result && i < steps.count && repairer->attempts_left; i++) {
        /* Banning a package that another step requires would only ban that step. */
        const char *requirer =
            steps.at[i].kind == STEP_LOAD ? find_requirer(result, steps.at[i].name) : NULL;
        if (requirer && steps_name(steps, requirer))
            continue;
        struct way other = find_way_round(repairer, way, i);
        if (other.attempt)
            rank(repairer->arena, ways, other);
    }
    config_free(result);
}

static struct way *best_unvaried(struct ways ways)
{
    FOR_EACH (way, ways)
        if (!way->varied)
            return way;
    return NULL;
}

static struct ways find_ways(struct repairer *repairer)
{
    struct ways ways = {0};
    repairer->attempts_left = ATTEMPTS_FOR_THE_FIRST;
    const struct attempt *first = repairer_complete(repairer, (struct steps){0}, (struct steps){0});
    if (first)
        rank(repairer->arena, &ways, (struct way){.attempt = first});
    repairer->spares_hardware = first && first->severity != REPAIR_REMOVES_USERS;
    repairer->attempts_left = ATTEMPTS_FOR_THE_REST;
    struct way *way;
    for (int round = 0; round < MOST_VARIED && (way = best_unvaried(ways)); round++) {
        way->varied = true;
        vary(repairer, &ways, *way);
    }
    return ways;
}

static void note_effects(struct repairer *repairer, struct proposal *proposal,
                         const struct config *result)
{
    struct arena *arena = repairer->arena;
    FOR_EACH (package, repairer->config->packages)
        FOR_EACH (before, (*package)->entities) {
            const struct entity *after = config_find(result, before->name);
            if (steps_name(proposal->steps, before->name))
                continue;
            if (users_value_is_lost(before, after))
                vector_push(arena, &proposal->lost, before->name);
            else if (after && after->state.source == SOURCE_INFERRED &&
                     entity_setting(before)->enabled && !entity_setting(after)->enabled)
                vector_push(arena, &proposal->switched_off, before->name);
        }
}

/* Returns the configuration that the proposal leads to, or NULL if that has a conflict. */
static struct config *try_proposal(const struct repairer *repairer, struct steps steps)
{
    struct config *result = steps_try(repairer->config, steps);
    if (result && !config_conflicts(result).count)
        return result;
    config_free(result);
    return NULL;
}

static struct steps with_stale_dropped(struct arena *arena, struct steps steps,
                                       struct config *result)
{
    struct stale_values stale = stale_find(result, NULL, arena);
    steps = steps_without(arena, steps, steps.count);
    FOR_EACH (value, stale)
        vector_push(arena, &steps,
                    (struct step){STEP_DROP_INFERRED, value->entity->name,
                                  .reason = stale_reason(arena, result, *value)});
    return steps;
}

static const char *describe_drivers(struct arena *arena, const struct framework *framework)
{
    return arena_format(
        arena, "the board's %s %s inactive without %s", words_join(arena, framework->drivers, ", "),
        framework->drivers.count > 1 ? "are" : "is", framework->version->package->name);
}

/* The attempt with the framework and all that it needs, or as it was if that would be graver. */
static const struct attempt *with_framework(struct repairer *repairer,
                                            const struct attempt *attempt,
                                            const struct framework *framework)
{
    struct arena *arena = repairer->arena;
    struct steps steps = attempt->steps;
    struct step step = {STEP_LOAD, framework->version->package->name, framework->version,
                        .reason =
                            arena_format(arena, "%s, which every template loads with %s",
                                         describe_drivers(arena, framework), framework->client)};
    if (!steps_extend(arena, &steps, step))
        return attempt;
    repairer->wanted = step.name;
    repairer->attempts_left = ATTEMPTS_FOR_THE_REST;
    const struct attempt *fuller = repairer_complete(repairer, steps, (struct steps){0});
    repairer->wanted = NULL;
    return fuller && fuller->severity <= attempt->severity ? fuller : attempt;
}

static struct frameworks frameworks_missing_after(struct repairer *repairer, struct steps steps)
{
    struct config *result = steps_try(repairer->config, steps);
    struct frameworks missing =
        result ? repairer_missing_frameworks(repairer, result) : (struct frameworks){0};
    config_free(result);
    return missing;
}

/* A network stack without the board's Ethernet driver has no conflict, but is of no use. */
static const struct attempt *with_drivers(struct repairer *repairer, const struct attempt *attempt)
{
    struct frameworks missing = frameworks_missing_after(repairer, attempt->steps);
    FOR_EACH (framework, missing)
        if (framework->client)
            attempt = with_framework(repairer, attempt, framework);
    return attempt;
}

static void offer_frameworks(struct repairer *repairer, struct repairs *repairs)
{
    struct arena *arena = repairer->arena;
    struct steps steps =
        repairs->proposals.count ? repairs->proposals.at[0].steps : (struct steps){0};
    struct frameworks missing = frameworks_missing_after(repairer, steps);
    FOR_EACH (framework, missing)
        vector_push(arena, &repairs->remarks,
                    arena_format(arena, "%s: `ecosconfig add %s`",
                                 describe_drivers(arena, framework),
                                 framework->version->package->name));
}

static void propose(struct repairer *repairer, struct repairs *repairs,
                    const struct attempt *attempt)
{
    struct proposal proposal = {.steps = attempt->steps, .severity = attempt->severity};
    struct config *result = try_proposal(repairer, proposal.steps);
    if (!result)
        return;
    struct steps fuller = with_stale_dropped(repairer->arena, proposal.steps, result);
    struct config *cleaner =
        fuller.count > proposal.steps.count ? try_proposal(repairer, fuller) : NULL;
    if (cleaner)
        proposal.steps = fuller;
    note_effects(repairer, &proposal, cleaner ? cleaner : result);
    config_free(cleaner);
    config_free(result);
    vector_push(repairer->arena, &repairs->proposals, proposal);
}

/* What is missing matters only if the conflicts cannot be settled by adding. */
static struct words choose_remarks(const struct repairer *repairer, const struct repairs *repairs)
{
    struct words remarks = repairer->obstacles;
    if (remarks.count > MOST_REMARKS)
        remarks.count = MOST_REMARKS;
    if (repairs->proposals.count && repairs->proposals.at[0].severity == REPAIR_ADDS)
        remarks.count = 0;
    if (repairer->gave_up && !repair_default(repairs))
        vector_push(repairer->arena, &remarks,
                    "the search reached its bound; settle some conflicts by hand, and try again");
    return remarks;
}

struct repairs repair_propose(struct config *config, struct arena *arena)
{
    struct repairs repairs = {.needed = config_conflicts(config).count ||
                                        stale_find(config, NULL, arena).count};
    struct repairer repairer = {.config = config, .arena = arena};
    struct ways ways = repairs.needed ? find_ways(&repairer) : (struct ways){0};
    FOR_EACH (way, ways)
        if (repairs.proposals.count < MOST_PROPOSALS)
            propose(&repairer, &repairs, with_drivers(&repairer, way->attempt));
    repairs.remarks = choose_remarks(&repairer, &repairs);
    offer_frameworks(&repairer, &repairs);
    return repairs;
}

const struct proposal *repair_default(const struct repairs *repairs)
{
    const struct proposal *first = repairs->proposals.at;
    return first && first->severity != REPAIR_REMOVES_USERS ? first : NULL;
}
