/* Custom steps: their order, and what they add to the archives. */
#include "builder/plan/planner.h"

#include "builder/plan/variables.h"
#include "support/path.h"

/* A `make` step of this priority or more runs after compiling. */
enum { FIRST_LATE_PRIORITY = 100 };

/* Ranks leave room before the late steps: first for what makes sources, then for make_object. */
enum { RANK_SOURCE = FIRST_LATE_PRIORITY, RANK_OBJECT, RANK_LATE };

static int rank_of(const struct action *action)
{
    if (action->kind == ACTION_MAKE_OBJECT)
        return RANK_OBJECT;
    int priority = action->step->priority;
    return priority < FIRST_LATE_PRIORITY ? priority : priority - FIRST_LATE_PRIORITY + RANK_LATE;
}

static const char *replace_tokens(struct arena *arena, const char *text)
{
    text = text_replace(arena, text, "<PREFIX>", "$(PREFIX)");
    return text_replace(arena, text, "<PACKAGE>", "$(REPOSITORY)/$(PACKAGE)");
}

/* As in a makefile, a second rule for a target replaces the recipe and adds prerequisites. */
static void add_step(struct planner *planner, struct plan_step step, int rank)
{
    FOR_EACH (known, planner->steps) {
        if (known->step.package == step.package && text_equal(known->step.target, step.target)) {
            step.prerequisites = arena_format(planner->arena, "%s %s", step.prerequisites,
                                              known->step.prerequisites);
            known->step = step;
            known->rank = rank < known->rank ? rank : known->rank;
            return;
        }
    }
    vector_push(planner->arena, &planner->steps,
                (struct ranked_step){step, rank, planner->steps.count});
}

bool plan_steps(struct planner *planner, const struct loaded_package *loaded,
                const struct plan_package *package)
{
    FOR_EACH_LIVE_ACTION (action, loaded) {
        if (action->kind != ACTION_MAKE && action->kind != ACTION_MAKE_OBJECT)
            continue;
        struct plan_step step = {
            .package = package,
            .target = replace_tokens(planner->arena, action->step->target),
            .prerequisites = replace_tokens(planner->arena, action->step->prerequisites),
            .recipe = action->step->recipe,
            .makes_object = action->kind == ACTION_MAKE_OBJECT,
        };
        if (step.makes_object && !check_library(planner, action, loaded))
            return false;
        add_step(planner, step, rank_of(action));
        if (step.makes_object)
            plan_add_member(planner, action_library(action, loaded),
                            step_product(planner->arena, planner->plan, &step));
    }
    return true;
}

/* Whatever its priority, a step that makes a source has to run before that is compiled. */
static bool makes_source(struct planner *planner, const struct plan_step *step)
{
    FOR_EACH (compilation, planner->plan->compilations)
        if (compilation->package == step->package && text_equal(compilation->source, step->target))
            return true;
    FOR_EACH (other, planner->steps)
        if (other->step.makes_object && other->step.package == step->package &&
            words_contain(words_split(planner->arena, other->step.prerequisites), step->target))
            return true;
    return false;
}

/*
 * Whether the step's target is a header that is installed anyway, and its prerequisites are all in
 * the repository. The original's make finds such a target up to date, and never runs the step.
 */
static bool is_shadowed_by_header(struct planner *planner, const struct plan_step *step)
{
    static const char prefix[] = "$(PREFIX)/";
    if (step->makes_object || !text_starts_with(step->target, "$(PREFIX)/include/") ||
        !table_get(&planner->installed, path_tidy(planner->arena, step->target + strlen(prefix))))
        return false;
    struct words prerequisites = words_split(planner->arena, step->prerequisites);
    FOR_EACH (prerequisite, prerequisites)
        if (!text_starts_with(*prerequisite, "$(REPOSITORY)/"))
            return false;
    return true;
}

static int compare_steps(const void *first, const void *second)
{
    const struct ranked_step *a = first, *b = second;
    if (a->rank != b->rank)
        return a->rank - b->rank;
    return a->position < b->position ? -1 : 1;
}

void plan_order_steps(struct planner *planner)
{
    struct plan *plan = planner->plan;
    FOR_EACH (ranked, planner->steps)
        if (ranked->rank >= RANK_LATE && makes_source(planner, &ranked->step))
            ranked->rank = RANK_SOURCE;
    vector_sort(&planner->steps, compare_steps);
    FOR_EACH (ranked, planner->steps) {
        if (is_shadowed_by_header(planner, &ranked->step))
            continue;
        vector_push(planner->arena, &plan->steps, ranked->step);
        plan->early_steps += ranked->rank < RANK_LATE;
    }
}
