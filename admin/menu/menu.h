/* The terminal interface: browsing, changing, repairing and saving a configuration. */
#ifndef ADMIN_MENU_MENU_H
#define ADMIN_MENU_MENU_H

#include "cdl/workspace/workspace.h"

struct menu_outcome {
    const char *saved_as; /* the last file written, or NULL */
    bool abandoned;       /* there were changes that were not saved */
};

/*
 * Runs until the user leaves, on copies of a configuration that the workspace has loaded and
 * released. If it `infers`, it does so after each change. False, which is reported, if the terminal
 * will not do.
 */
bool menu_run(struct workspace *workspace, const struct config *config, bool infers,
              struct menu_outcome *outcome);

#endif
