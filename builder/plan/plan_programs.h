/* The programs of a project, as part of a plan. */
#ifndef BUILDER_PLAN_PLAN_PROGRAMS_H
#define BUILDER_PLAN_PLAN_PROGRAMS_H

#include "builder/plan/plan.h"
#include "cdl/project/project.h"

/* Adds them to a plan that plan_make has completed. Reports each mistake with its line. */
bool plan_add_programs(struct plan *plan, struct project_programs programs,
                       struct diagnostics *diagnostics);

/*
 * After a link has failed, the linker is made to write the program and its map all the same, so
 * that an overflow can be explained. This is where, from the build tree.
 */
const char *program_forced_file(struct arena *arena, const struct plan_program *program,
                                const char *suffix);

#endif
