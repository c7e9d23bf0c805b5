/* How two configurations differ in meaning. Comments, order and spelling do not count. */
#ifndef CDL_QUERY_COMPARE_H
#define CDL_QUERY_COMPARE_H

#include "cdl/config/conflict.h"

/* In both of these, a side is NULL if the thing is not loaded there. */
struct package_difference {
    const char *name;
    const struct package_version *before;
    const struct package_version *after;
};

struct value_difference {
    const char *name;
    const struct entity *before;
    const struct entity *after;
    bool has_effect; /* false if only a source or an unused setting differs */
};

/* It points into both configurations. */
struct comparison {
    const struct config *before;
    const struct config *after;
    bool target_differs;
    bool template_differs;
    VECTOR(struct package_difference) packages;
    /* What comes or goes with its package is listed only if the user gave it a value. */
    VECTOR(struct value_difference) values;
    struct conflicts settled;
    struct conflicts arisen;
};

struct comparison compare_configs(struct config *before, struct config *after, struct arena *arena);

/* Whether nothing differs, leaving aside what has no effect. */
bool comparison_is_equal(const struct comparison *comparison);

/* Whether the flags are the same and the data is equal, as 16 and 0x10 are. */
bool settings_agree(struct setting a, struct setting b);

#endif
