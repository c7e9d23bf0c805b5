/* An entity's state in words, and its legal values as data. Results live in the arena. */
#ifndef CDL_QUERY_DESCRIBE_H
#define CDL_QUERY_DESCRIBE_H

#include "cdl/config/config.h"

/* A value on one line: as it is if it is one word, otherwise as a string of CDL. */
const char *describe_value(struct arena *arena, struct value value);
/* By flavor: "enabled", "disabled", "9600", "enabled, 9600". */
const char *describe_setting(struct arena *arena, enum flavor flavor, struct setting setting);
/* "inactive", "disabled", or else its current setting. */
const char *describe_state(struct arena *arena, const struct entity *entity);
/* "default", "inferred", "wizard", "user"; or "calculated" or "fixed" if it takes no values. */
const char *describe_source(const struct entity *entity);

/* The page that `doc` names, in the package's doc/ or at its top, with any #anchor. Or NULL. */
const char *definition_find_doc(struct arena *arena, const struct definition *definition);

struct legal_item {
    struct value first;
    struct value last; /* of a range */
    bool is_range;
};

struct legal_values {
    VECTOR_OF(struct legal_item);
};

/* Its `legal_values` as they now evaluate. Empty if it has none, or if they cannot be evaluated. */
struct legal_values entity_legal_values(struct config *config, const struct entity *entity,
                                        struct arena *arena);
/* "RAM, ROM, 1 to 4" */
const char *describe_legal_values(struct arena *arena, struct legal_values values);

/*
 * False if its `legal_values` rule out this data. The list of an inactive entity rules out nothing
 * while it names something inactive, since that reads as 0 only for now.
 */
bool entity_admits(struct config *config, const struct entity *entity, struct value data);

#endif
