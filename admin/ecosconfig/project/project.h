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

/* The program that is meant, and its name; `name` may be NULL. NULL if there is no such one. */
const struct project_program *context_find_program(struct context *context, const char *name);
const char *context_choose_program(struct context *context, const char *name);
/* Builds it, and returns the path of its ELF file; or NULL. The plan is as for a tree. */
const char *context_build_program(struct context *context, const char *name, struct plan *plan);

/* The steps that context_generate_tree takes in a project: before planning, in it, and after. */
bool context_check_lock(struct context *context);
bool context_plan_programs(struct context *context, struct plan *plan);
bool context_write_variant(struct context *context);

/*
 * Planning costs more than building after a small edit. So in the current directory, a build may
 * take the stored plan in place of one that has only its settings, if it would come out the same.
 * The second function offers a plan that has just been written for that.
 */
bool context_reuse_plan(struct context *context, struct plan *plan);
void context_offer_plan(struct context *context, const struct plan *plan);

/* Runs the command once for each variant, side by side, and prints a table of the results. */
bool context_run_all_variants(struct context *context);

#endif
