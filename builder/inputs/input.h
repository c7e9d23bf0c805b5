/*
 * Input sets. Each job has one: its record stores the set, the cache's key is the digest of the
 * set with portable paths, and an explanation is the difference of two sets.
 */
#ifndef BUILDER_INPUTS_INPUT_H
#define BUILDER_INPUTS_INPUT_H

#include "support/digest.h"

/* The value of a file or a program that does not exist. */
#define VALUE_ABSENT "absent"
/* A value that equals no other, not even itself. */
#define VALUE_UNKNOWN "?"

/* As in "option", "CYGNUM_LAMP_WATTS", "40". An input never changes, so sets share them. */
struct input {
    const char *kind;
    const char *name;
    const char *value;
    struct file *file; /* saves looking up the name of a "file"; may be NULL */
    size_t row;        /* private to records.c */
    unsigned row_generation;
};

struct input_set {
    VECTOR_OF(struct input *);
};

struct input *input_add(struct arena *arena, struct input_set *set, const char *kind,
                        const char *name, const char *value);
void input_set_append(struct arena *arena, struct input_set *set, struct input_set more);
/* The value of the first such input, or NULL. */
const char *input_set_find(struct input_set set, const char *kind, const char *name);
/* The same inputs, sorted, and each only once. */
struct input_set input_set_sorted(struct arena *arena, struct input_set set);

/* Order counts in both of these. */
bool input_sets_equal(struct input_set a, struct input_set b);
struct digest input_set_digest(struct input_set set);

/* A value is NULL on the side that lacks the input. */
struct input_change {
    const char *kind;
    const char *name;
    const char *before;
    const char *after;
};

struct input_changes {
    VECTOR_OF(struct input_change);
};

struct input_changes input_set_compare(struct arena *arena, struct input_set before,
                                       struct input_set after);

/* One line without its end, as in: option CYGNUM_LAMP_WATTS changed from 40 to 60 */
const char *input_change_text(struct arena *arena, const struct input_change *change);

#endif
