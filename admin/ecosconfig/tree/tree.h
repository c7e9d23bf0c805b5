/* Generating the trees and building, for the commands that do either. */
#ifndef ADMIN_ECOSCONFIG_TREE_TREE_H
#define ADMIN_ECOSCONFIG_TREE_TREE_H

#include "admin/ecosconfig/context.h"
#include "builder/jobs/runner.h"

/* For the table entry of a command that calls context_generate_tree, or context_build too. */
extern const struct flag builddir_flag, generator_flag, jobs_flag, no_cache_flag;
#define TREE_FLAGS &builddir_flag, &generator_flag
#define BUILD_FLAGS TREE_FLAGS, &jobs_flag, &no_cache_flag

/*
 * All that `tree` does: resolves, saves, plans, and writes the trees. With --no-updates it plans
 * but writes nothing. Pass a zeroed plan, and call plan_free whatever the outcome.
 */
bool context_generate_tree(struct context *context, struct plan *plan);

/* A request for these goals and variables, with -j, -k, -q and -v taken from the command line. */
bool context_request_build(struct context *context, struct words words,
                           struct build_request *request);

/*
 * Builds in a tree that has just been generated, after releasing the savefile's lock. It may be
 * called again for further goals. With --no-updates it only checks for the compiler.
 */
bool context_build(struct context *context, const struct plan *plan,
                   const struct build_request *request);

#endif
