/*
 * From changes of a configuration back to the lines of a project: a line for each change, in place
 * of the lines that it overrules. Private to cdl/workspace.
 */
#ifndef CDL_WORKSPACE_PROJECT_RECORD_H
#define CDL_WORKSPACE_PROJECT_RECORD_H

#include "cdl/workspace/project/project_workspace.h"

/* Makes the lines say what a command of this kind, with these words, would. It is about one name.
 */
bool record_line(struct workspace *workspace, enum line_kind kind, struct words words);

/* Deletes the lines about packages and values, as a new configuration starts. */
bool record_fresh_start(struct workspace *workspace);

/* Records how the packages and the user's values differ between the two. */
bool record_differences(struct workspace *workspace, const struct config *before,
                        const struct config *after);

/* Gives lines to the inferred values of `wanted` that the project does not arrive at by itself. */
bool record_inferred(struct workspace *workspace, const struct config *wanted,
                     const struct config *reached);

/*
 * Deletes or cancels each line about what is no longer loaded, and says so. With `before`, lines
 * that had no effect in it either are left alone.
 */
bool record_losses(struct workspace *workspace, const struct config *before);

#endif
