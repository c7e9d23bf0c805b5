/* What a workspace holds if its configuration comes from a project. */
#ifndef CDL_WORKSPACE_PROJECT_PROJECT_WORKSPACE_H
#define CDL_WORKSPACE_PROJECT_PROJECT_WORKSPACE_H

#include "cdl/project/layers.h"
#include "cdl/workspace/project/variant.h"
#include "cdl/workspace/workspace.h"

/* In a variant's build tree. It holds what the project remembers of the last build. */
#define VARIANT_STATE_FOLDER ".variant"

struct workspace_project {
    struct project file;
    struct lock lock;
    struct project_layers layers;
    const char *variant;
    const char *build_tree; /* absolute */

    /* Private to cdl/workspace. */
    const char *scope;       /* where changes are written: a variant, or NULL for the top level */
    struct config *loaded;   /* a copy of the configuration before the changes; or NULL */
    struct config *recorded; /* a copy of the one that the lines stand for; or NULL */
    bool is_changed;         /* something has been recorded since `loaded` */
    VECTOR(struct config *) replaced; /* kept, since their users may still hold entities */
};

/*
 * Seeks the project that the current directory belongs to. `*path` is NULL if there is none, or if
 * a savefile of the user's is nearer. Inside a variant's build tree, `*variant` is set to its name.
 * False if the project must not be used, which has been reported.
 */
bool project_find(struct arena *arena, struct diagnostics *diagnostics, const char **path,
                  const char **variant);

/* After workspace_find has found a project, reads it and its lock, but opens no repository. */
bool workspace_read_project(struct workspace *workspace);

/* The lines that apply to the workspace's variant and its target. None for a savefile. */
struct project_lines workspace_lines(const struct workspace *workspace);

/* The configuration that these lines would give, or NULL. Reports nothing. */
struct config *workspace_try_lines(struct workspace *workspace, struct project_lines lines,
                                   bool infers, struct dead_names *dead);

/* Edits the project's text as workspace_save would, but writes nothing. */
bool workspace_record(struct workspace *workspace, struct config *config);

/* Adds a command of ecos.site where changes are written. workspace_save writes it. */
bool workspace_add_site_line(struct workspace *workspace, const char *text);

#endif
