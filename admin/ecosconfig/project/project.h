/* What the commands that need a project share. */
#ifndef ADMIN_ECOSCONFIG_PROJECT_PROJECT_H
#define ADMIN_ECOSCONFIG_PROJECT_PROJECT_H

#include "admin/ecosconfig/context.h"
#include "builder/plan/plan.h"
#include "cdl/workspace/project/project_workspace.h"

/* Finds and reads the project, but opens no repository. Reports that there is none. */
bool context_read_project(struct context *context);

/* Like context_prepare for a command that CHANGES, but it reports that there is no project. */
bool context_prepare_project(struct context *context);

/* The name of the program that is meant; `name` may be NULL. NULL if there is no such one. */
const char *context_choose_program(struct context *context, const char *name);
/* Builds it, and returns the path of its ELF file; or NULL. The plan is as for a tree. */
const char *context_build_program(struct context *context, const char *name, struct plan *plan);

/* The steps that context_generate_tree takes in a project: before planning, in it, and after. */
bool context_check_lock(struct context *context);
bool context_plan_programs(struct context *context, struct plan *plan);
bool context_write_variant(struct context *context);

/* Runs the command once for each variant, side by side, and prints a table of the results. */
bool context_run_all_variants(struct context *context);

#endif
