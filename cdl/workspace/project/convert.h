/* From a savefile's configuration to the few lines of a project that give the same. */
#ifndef CDL_WORKSPACE_PROJECT_CONVERT_H
#define CDL_WORKSPACE_PROJECT_CONVERT_H

#include "cdl/workspace/project/project_workspace.h"

/* The lines have only kinds and words, and live in the workspace's arena. */
struct conversion {
    struct project_lines lines;
    struct project_lines idle; /* the user's values that have no effect */
};

/*
 * The lines give every option the effective value that it has in `config`. An inferred value gets
 * a line only if the project would not arrive at it by itself. Reports a failure.
 */
bool convert_config(struct workspace *workspace, const struct config *config,
                    struct conversion *conversion);

#endif
