/* The configurations that a session has gone through, for undo and redo. */
#ifndef ADMIN_MENU_HISTORY_H
#define ADMIN_MENU_HISTORY_H

#include "cdl/config/config.h"

enum { HISTORY_DEPTH = 100 };

struct revision {
    struct config *config;
    const char *change;  /* what led to it: "enable CYGPKG_X" */
    const char *subject; /* the entity that the cursor was on; may be NULL */
    size_t fresh_size;   /* of the configuration, when it was made; set by the history */
};

/* A zeroed history is empty. It owns the configurations. */
struct history {
    struct revision revisions[HISTORY_DEPTH + 1];
    size_t count;
    size_t current;
};

/* Makes a revision current. What was undone is forgotten, and so is the oldest if need be. */
void history_add(struct history *history, struct revision revision);

/* Both return the revision whose change they took back or did again, or NULL if there is none. */
const struct revision *history_undo(struct history *history);
const struct revision *history_redo(struct history *history);

/*
 * Explaining a configuration leaves texts in it. Once those have doubled its size, this puts a copy
 * in place of the current one. Returns whether it did.
 */
bool history_compact(struct history *history);

void history_free(struct history *history);

#endif
