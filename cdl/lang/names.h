/* Interned names: one record for each spelling, numbered from 0. */
#ifndef CDL_LANG_NAMES_H
#define CDL_LANG_NAMES_H

#include "support/table.h"

struct name {
    unsigned number;
    char text[];
};

struct name_list {
    VECTOR_OF(const struct name *);
};

struct names {
    struct arena *arena;
    struct table table;
};

const struct name *names_intern(struct names *names, struct span text);
/* NULL if no script has used that name. */
const struct name *names_find(const struct names *names, const char *text);

#endif
