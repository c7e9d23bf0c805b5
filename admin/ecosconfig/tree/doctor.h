/* Hazards of the toolchain and their fixes, for the commands that start or build a configuration.
 */
#ifndef ADMIN_ECOSCONFIG_TREE_DOCTOR_H
#define ADMIN_ECOSCONFIG_TREE_DOCTOR_H

#include "admin/ecosconfig/context.h"

/*
 * Before a tree is planned: applies the `fix` lines. The configuration to plan and build is then
 * context->examination.fixed. If `builds`, it also reports the hazards that would link.
 */
bool context_apply_fixes(struct context *context, const char *build_tree, bool builds);

/* For a new project: adds a line for each hazard that has a fix, and warns of the others. */
bool context_add_fixes(struct context *context);

#endif
