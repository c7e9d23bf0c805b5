/* Why things are as they are, as a tree of reasons. It lives in the arena. */
#ifndef CDL_QUERY_EXPLAIN_H
#define CDL_QUERY_EXPLAIN_H

#include "cdl/config/conflict.h"

enum reason_kind {
    /* The state of a name. */
    REASON_ENTITY,
    REASON_NOT_LOADED,
    /* Where a value, or a package, comes from. */
    REASON_DEFAULT,
    REASON_CALCULATED,
    REASON_USER,
    REASON_WIZARD,
    REASON_TARGET,
    REASON_TEMPLATE,
    REASON_INFERRED,
    REASON_CONSTRAINT, /* one that an inferred value serves */
    REASON_IMPLEMENTORS,
    /* Why it is active, or is not. */
    REASON_PARENT,
    REASON_ACTIVE_IF,
    /* Conflicts. */
    REASON_CONFLICT,
    REASON_TERM, /* a part of an expression */
    REASON_REMARK
};

struct reasons {
    VECTOR_OF(struct reason *);
};

struct reason {
    enum reason_kind kind;
    const char *text;  /* one line that can be shown as it is */
    const char *name;  /* of the entity that it is about, or NULL */
    const char *value; /* what the name or the term yields in an expression, or NULL */
    struct place place;
    struct reasons because;
    const struct reason *same_as; /* an earlier one, where this name's reasons are given */
    size_t number;                /* counts from 0, in the order of reading */
};

/*
 * A name's value and activity, and the conflicts that it has a part in. The name need not be
 * loaded. The configuration must be settled, and does not change.
 */
struct reasons explain_name(struct config *config, const char *name, struct arena *arena);

/* One reason for each conflict, with the values of its terms. */
struct reasons explain_conflicts(struct config *config, struct conflicts conflicts,
                                 struct arena *arena);

/* Reports what keeps an inactive entity so: a hint for each link, the nearest first. */
void explain_inactivity(struct config *config, const struct entity *entity, struct arena *arena);

const char *reason_kind_name(enum reason_kind kind); /* "active_if" */

#endif
