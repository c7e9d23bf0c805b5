/* A kind of file that holds a configuration. Private to cdl/workspace. */
#ifndef CDL_WORKSPACE_SOURCE_H
#define CDL_WORKSPACE_SOURCE_H

#include "cdl/workspace/workspace.h"

struct workspace_source {
    /* Sets the workspace's repository and site. Its path and its host are set already. */
    bool (*open)(struct workspace *workspace);
    /* Both fill an empty configuration, and settle it. Misfits are errors if `misfits` is NULL. */
    bool (*load)(struct workspace *workspace, struct config *config, struct misfits *misfits);
    bool (*migrate)(struct workspace *workspace, struct config *config,
                    const struct migration_request *request, struct migration *migration);
    bool (*save)(struct workspace *workspace, struct config *config);
    /* Called in place of `save` in a read-only workspace, to give its warnings. May be NULL. */
    void (*preview)(struct workspace *workspace, const struct config *config);
    /* Takes the place of one pass of inference. May be NULL. */
    bool (*infer)(struct workspace *workspace, struct config **config, struct entities *inferred);
};

extern const struct workspace_source savefile_source, project_source;

void project_close(struct workspace_project *project);

#endif
