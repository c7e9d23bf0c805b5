/* What the commands that need a project share. */
#ifndef ADMIN_ECOSCONFIG_PROJECT_PROJECT_H
#define ADMIN_ECOSCONFIG_PROJECT_PROJECT_H

#include "admin/ecosconfig/context.h"
#include "cdl/workspace/project/project_workspace.h"

/* Finds and reads the project, but opens no repository. Reports that there is none. */
bool context_read_project(struct context *context);

/* Whether the workspace is a project's. Reports that it is not. */
bool context_demand_project(struct context *context);

/* Runs the command once for each variant, side by side, and prints a table of the results. */
bool context_run_all_variants(struct context *context);

#endif
