/* Lines of a project that are legal, but are unlikely to do what their author meant. */
#ifndef CDL_WORKSPACE_PROJECT_SUSPECTS_H
#define CDL_WORKSPACE_PROJECT_SUSPECTS_H

#include "cdl/config/config.h"
#include "cdl/project/project.h"

/* Warns of a `when_target` that can never apply, and of Tcl's `set` in place of `option`. */
void warn_of_suspect_lines(const struct project *project, const struct config *config);

#endif
