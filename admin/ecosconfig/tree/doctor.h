/* Hazards of the toolchain and their fixes, for the commands that start or build a configuration.
 */
#ifndef ADMIN_ECOSCONFIG_TREE_DOCTOR_H
#define ADMIN_ECOSCONFIG_TREE_DOCTOR_H

#include "admin/ecosconfig/context.h"
#include "builder/plan/plan.h"

/*
 * Before a tree is planned: applies the `fix` lines. The configuration to plan and build is then
 * context->examination.fixed. If `builds`, it also reports the hazards that would link.
 */
bool context_apply_fixes(struct context *context, const char *build_tree, bool builds);

/* A line_receiver that keeps the start of what a build prints, in the buffer that is its data. */
void keep_build_output(void *buffer, const char *line);

/* After a failed build: names the hazards that match its output. Returns whether any does. */
bool context_explain_failure(struct context *context, const char *output);
/* The same under make or Ninja, where the configuration has not been loaded. */
void explain_failure_of_plan(const struct plan *plan, const char *output,
                             struct diagnostics *diagnostics);

/* For a new project: adds a line for each hazard that has a fix, and warns of the others. */
bool context_add_fixes(struct context *context);

#endif
