/* Generating the trees and building, for the commands that do either. */
#ifndef ADMIN_ECOSCONFIG_TREE_TREE_H
#define ADMIN_ECOSCONFIG_TREE_TREE_H

#include "admin/ecosconfig/context.h"
#include "admin/ecosconfig/tree/progress.h"
#include "builder/cache/cache.h"

/* For the table entry of a command that calls context_generate_tree, or context_build too. */
extern const struct flag builddir_flag, generator_flag, jobs_flag, no_cache_flag;
#define TREE_FLAGS &builddir_flag, &generator_flag, &locked_flag
#define BUILD_FLAGS TREE_FLAGS, &jobs_flag, &no_cache_flag, &accept_license_flag

/*
 * For a command that builds, in place of context_prepare. A tree that is there already supplies
 * the savefile, the install tree and the repository, unless the user names others.
 */
bool context_prepare_build(struct context *context, unsigned needs);

/*
 * Resolves, saves, plans, and writes the build tree. It takes the tree's lock, which is held until
 * tree_unlock(&context->tree_lock). With --no-updates it plans but writes nothing. Pass a zeroed
 * plan, and call plan_free whatever the outcome.
 */
bool context_generate_tree(struct context *context, struct plan *plan);

struct build_order {
    struct build_request request;
    struct cache_request cache;
    struct build_progress progress;
};

/* An order for these goals and variables, with -j, -k, -q and -v taken from the command line. */
bool context_request_build(struct context *context, struct words words, struct build_order *order);

/*
 * Builds in a tree that has just been generated, after releasing the savefile's lock. It may be
 * called again for further goals. With --no-updates it only checks for the compiler.
 */
bool context_build(struct context *context, const struct plan *plan, struct build_order order);

/* All that `build` does after preparing. The plan is as for context_generate_tree. */
bool context_build_goals(struct context *context, struct words goals, struct plan *plan);

/* plan_make for the configuration as context_apply_fixes has left it. */
bool context_make_plan(struct context *context, struct plan *plan);

#endif
