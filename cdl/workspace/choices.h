/* What the user has chosen in a savefile, kept to find out what a change would lose of it. */
#ifndef CDL_WORKSPACE_CHOICES_H
#define CDL_WORKSPACE_CHOICES_H

#include "cdl/savefile/savefile.h"

/* A user value, or the version of a package. */
struct user_choice {
    const char *name;
    struct words words;           /* as in a savefile */
    struct word_edits word_edits; /* that the value is known to follow from */
    bool is_version;
    bool is_current; /* known to be in force, rather than set aside by value_source */
};

/* A zeroed one holds none. */
struct user_choices {
    VECTOR_OF(struct user_choice);
    const char *target; /* these two give user values too, which are not the user's */
    const char *template_name;
};

struct user_choices choices_of_config(const struct config *config, struct arena *arena);
struct user_choices choices_of_skim(const struct skim *skim, struct arena *arena);

/*
 * A sentence for each choice that the configuration no longer holds. It leaves out what the user
 * has edited by name, default versions, and what the old target or template had given.
 */
struct words choices_lost(const struct user_choices *choices, const struct config *config,
                          struct arena *arena);

/*
 * A sentence for each user_value in the file that is not among the choices read from it. Tcl never
 * reaches one that follows `return`, a Ctrl-Z, or a comment that ends in a backslash.
 */
struct words choices_passed_over(const struct user_choices *choices, const char *path,
                                 struct arena *arena);

#endif
