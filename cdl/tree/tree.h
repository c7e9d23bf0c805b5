/* Bringing the build tree and the install tree in line with a plan. */
#ifndef CDL_TREE_TREE_H
#define CDL_TREE_TREE_H

#include "cdl/tree/plan.h"

/*
 * Writes the plan's files, the makefiles or build.ninja, compile_commands.json and the plan
 * itself. A file that would not change is left alone. The build tree must be the current directory.
 *
 * `old` is the plan that the tree had before, or NULL. Whatever was made for it and has no place
 * in the new one is removed; no other file is.
 */
bool tree_write(const struct plan *plan, const struct plan *old, struct diagnostics *diagnostics);

/* For tree_write alone. */
void tree_remove_stale(const struct plan *plan, const struct plan *old);

/* Like file_replace, but it makes the directory if need be, and reports a failure. */
bool tree_replace_file(const char *path, struct span content, struct diagnostics *diagnostics);

#endif
