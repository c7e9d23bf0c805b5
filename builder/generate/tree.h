/* Bringing the build tree and the install tree in line with a plan. */
#ifndef BUILDER_GENERATE_TREE_H
#define BUILDER_GENERATE_TREE_H

#include "builder/plan/plan.h"

/*
 * Writes the plan's files, the makefiles or build.ninja, compile_commands.json and the plan
 * itself. A file that would not change is left alone. The build tree must be the current directory.
 *
 * Whatever was made for the tree's earlier plan and has no place in this one is removed. No other
 * file is.
 */
bool tree_write(const struct plan *plan, struct diagnostics *diagnostics);

/* The generator of the tree in the current directory; make if there is none. */
enum generator tree_generator(void);

static inline const char *build_file_name(enum generator generator)
{
    return generator == GENERATOR_NINJA ? "build.ninja" : "makefile";
}

/* For tree_write alone. */
void tree_remove_stale(const struct plan *plan);

/* Like file_replace, but it makes the directory if need be, and reports a failure. */
bool tree_replace_file(const char *path, struct span content, struct diagnostics *diagnostics);

#endif
