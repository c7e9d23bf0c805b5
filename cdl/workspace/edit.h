/* Checking and making a user's changes to values. */
#ifndef CDL_WORKSPACE_EDIT_H
#define CDL_WORKSPACE_EDIT_H

#include "cdl/config/config.h"

enum edit_kind {
    EDIT_SET,       /* also enables a booldata option; "false", "no" or "off" disables one */
    EDIT_ADD_WORDS, /* these two follow the default: see word_edits.h */
    EDIT_DROP_WORDS,
    EDIT_ENABLE, /* these two keep the data */
    EDIT_DISABLE,
    EDIT_UNSET /* drops the highest stored value: the user's, if there is one */
};

struct edit {
    enum edit_kind kind;
    struct entity *entity;
    const char *text; /* for the first three kinds */
};

struct edits {
    VECTOR_OF(struct edit);
};

/*
 * Makes the edits in order and settles the configuration; it does not infer. If an edit does not
 * suit its entity or leaves an illegal value, reports why, changes nothing and returns false.
 */
bool edits_apply(struct config *config, struct edits edits);

/* Makes one edit and leaves the settling to the caller. An illegal value becomes a conflict. */
bool edit_store(struct config *config, struct edit edit);

static inline bool edit_apply(struct config *config, struct edit edit)
{
    return edits_apply(config, (struct edits){&edit, 1, 1});
}

#endif
