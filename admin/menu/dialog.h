/* Boxes that take the keyboard until they are answered. They follow the terminal's size. */
#ifndef ADMIN_MENU_DIALOG_H
#define ADMIN_MENU_DIALOG_H

#include "admin/menu/screen.h"

struct dialog {
    void (*draw_behind)(void *data);
    void *data;
    const char *title;
    const char *keys; /* what they do, for the bottom edge */
};

/*
 * Shows text that can be scrolled. Returns the letter of `answers` that was typed, or 0 for none.
 * Enter gives the first.
 */
int dialog_text(struct dialog dialog, const char *text, const char *answers);

/* Has a line edited. The result lives in the arena; NULL if the user cancels. */
const char *dialog_input(struct dialog dialog, const char *explanation, const char *initial,
                         struct arena *arena);

struct choice {
    const char *label;
    const char *detail; /* shown below the list while the cursor is on it; may be NULL */
    enum style style;
    const void *item;
};

struct choices {
    VECTOR_OF(struct choice);
    int first; /* where the cursor starts */
};

/* Adds one of several alternatives. The one in force is marked, and gets the cursor. */
void add_radio_choice(struct arena *arena, struct choices *choices, const char *label,
                      const void *item, bool is_in_force);

/* Returns the `item` of what the user chooses, or NULL. */
const void *dialog_choose(struct dialog dialog, struct choices choices);

/* The same, among what `find` makes of the text that the user is typing. */
typedef struct choices choice_finder(void *data, const char *text, struct arena *arena);
const void *dialog_find(struct dialog dialog, choice_finder *find);

#endif
