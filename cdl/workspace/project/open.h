/* Opening a project's file, lock and repository. Private to cdl/workspace. */
#ifndef CDL_WORKSPACE_PROJECT_OPEN_H
#define CDL_WORKSPACE_PROJECT_OPEN_H

#include "cdl/workspace/project/project_workspace.h"

bool project_open(struct workspace *workspace);
bool project_read_lock(struct workspace *workspace);

/*
 * Reads the project again if another command has changed it, as one may until the workspace is
 * locked. Also makes the locked versions the preferred ones.
 */
bool project_refresh(struct workspace *workspace);

/* What `prefer_version` asks of a package, or NULL. */
const char *project_preferred_pattern(const struct workspace *workspace,
                                      const struct package *package);

#endif
