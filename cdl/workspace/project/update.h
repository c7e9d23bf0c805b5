/* Locking all the variants of a project: as they are pinned, or with newer packages. */
#ifndef CDL_WORKSPACE_PROJECT_UPDATE_H
#define CDL_WORKSPACE_PROJECT_UPDATE_H

#include "cdl/workspace/project/project_workspace.h"

/* In both of these, a side is NULL if the thing is not there. */
struct pin_change {
    const struct pin *either;
    const struct pin *before;
    const struct pin *after;
};

struct value_change {
    const char *variant;
    const char *name;
    const char *before;
    const char *after;
};

/* It lives in the workspace's arena. */
struct update {
    VECTOR(struct pin_change) pins;
    VECTOR(struct value_change) values;
    struct words uncompared; /* variants with a changed package, and no build from before that */
};

/* Both take a workspace that workspace_read_project has prepared. */

/* Fetches what every variant needs, and adds the missing pins. */
bool project_fetch(struct workspace *workspace);
/* The same, once the pins of these packages, or all pins if there are none, have been dropped. */
bool project_update(struct workspace *workspace, struct words packages, struct update *update);

/*
 * Writes down a variant's effective values in its build tree. A package that changes in place
 * leaves no other trace of what they were.
 */
void workspace_remember_values(struct workspace *workspace, const struct config *config);

#endif
