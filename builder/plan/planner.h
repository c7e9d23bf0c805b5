/* What the parts of plan_make share. */
#ifndef BUILDER_PLAN_PLANNER_H
#define BUILDER_PLAN_PLANNER_H

#include "builder/plan/finder.h"
#include "builder/plan/plan.h"

/* A custom step, while the order is still open. */
struct ranked_step {
    struct plan_step step;
    int rank;
    size_t position;
};

struct planner {
    struct plan *plan;
    struct arena *arena;
    struct config *config;
    struct diagnostics *diagnostics;
    struct finder *finder;
    struct table installed;  /* the paths below P that are taken */
    struct table objects;    /* from each object, as seen from the build tree, to its source */
    struct table members;    /* the set of "LIBRARY/OBJECT" */
    struct table rules;      /* from the path of each rules.mak to its text */
    struct table host_tools; /* the names that are provided or assumed */
    VECTOR(struct ranked_step) steps;
};

bool plan_headers(struct planner *planner);
/* Follows plan_headers. */
void plan_meta(struct planner *planner);

/* These five are called for each active package in turn. */
bool plan_exports(struct planner *planner, const struct loaded_package *loaded);
bool plan_compilations(struct planner *planner, const struct loaded_package *loaded,
                       const struct plan_package *package);
bool plan_steps(struct planner *planner, const struct loaded_package *loaded,
                const struct plan_package *package);
bool plan_host_tools(struct planner *planner, const struct loaded_package *loaded,
                     const struct plan_package *package);
bool plan_tests(struct planner *planner, const struct loaded_package *loaded,
                const struct plan_package *package);

/*
 * Reports a name that cannot stand in a build file, or that leaves its tree when taken from the
 * directory `below`. `kind` says what it names.
 */
bool check_name(struct planner *planner, struct place place, const char *kind, const char *below,
                const char *name);
bool check_library(struct planner *planner, const struct action *action,
                   const struct loaded_package *loaded);

/* Puts all the steps in the plan, in the order in which they run. */
void plan_order_steps(struct planner *planner);

/* Adds a member to the end of an archive, unless the archive has it already. */
void plan_add_member(struct planner *planner, const char *library, const char *member);
const char *action_library(const struct action *action, const struct loaded_package *loaded);

/* The option that is named after a package, such as CYGPKG_IO_TESTS, or NULL. */
const struct entity *package_option(struct planner *planner, const char *package,
                                    const char *suffix);
/* Its data as text, whether or not it is live. Empty for NULL. */
const char *option_text(struct planner *planner, const struct entity *option);

/* Walks the actions of a package's live entities. `break` leaves only the present entity. */
#define FOR_EACH_LIVE_ACTION(action, loaded)                                                       \
    FOR_EACH (entity_, (loaded)->entities)                                                         \
        if (entity_is_live(entity_))                                                               \
            FOR_EACH (action, entity_->definition->actions)

#endif
