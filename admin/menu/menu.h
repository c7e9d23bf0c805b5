/* The terminal interface: browsing, changing, repairing and saving a configuration. */
#ifndef ADMIN_MENU_MENU_H
#define ADMIN_MENU_MENU_H

#include "cdl/config/config.h"

/* What the program around the menu decides. */
struct menu_host {
    const char *savefile;
    struct span content; /* what the savefile held when the configuration was read */
    bool infers;         /* after each change */
    bool may_save;

    /* Called with a savefile before it is written, and with NULL straight after. */
    void (*hold_lock)(void *data, const char *savefile);
    void *data;
};

struct menu_outcome {
    const char *saved_as; /* the last file written, or NULL */
    bool abandoned;       /* there were changes that were not saved */
};

/*
 * Runs until the user leaves. It works on copies, so the configuration stays as it is. False,
 * which is reported, if the terminal will not do. The outcome lives in the arena.
 */
bool menu_run(const struct config *config, const struct menu_host *host,
              struct menu_outcome *outcome, struct arena *arena);

#endif
