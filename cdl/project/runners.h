/*
 * Installed runners. Each file of templates/runners/ is a piece of a project: a `when_target` that
 * names a board's HAL package, with the commands and the start-up options that its emulator needs.
 */
#ifndef CDL_PROJECT_RUNNERS_H
#define CDL_PROJECT_RUNNERS_H

#include "cdl/project/project.h"

/* The lines of the first file that is for this target; or none. Reports a faulty file. */
bool runners_find(struct arena *arena, struct repository *repository,
                  const struct target_record *target, struct project_lines *lines);

/* Appends the lines as a `when_target` block for the target. */
void runners_print(struct buffer *out, const char *target, struct project_lines lines);

/* Those of the first block, which the emulator needs. The rest only suit a new project. */
struct project_lines runners_essentials(struct project_lines lines);

#endif
