/*
 * Inferred values that have outlived their cause.
 *
 * A savefile does not record why a value was inferred, and templates and fragments carry inferred
 * values that nothing requires. So being needless is not enough: a value is stale only if no loaded
 * package asks for it, and one that could have been loaded here does.
 */
#ifndef CDL_REPAIR_STALE_H
#define CDL_REPAIR_STALE_H

#include "cdl/config/config.h"

struct stale_value {
    struct entity *entity;
    const struct definition *cause; /* it has a `requires` that asks for the value */
};

/* Dropping them all raises no conflict of CDL's rules. */
struct stale_values {
    VECTOR_OF(struct stale_value);
};

/*
 * Seeks causes among the `suspects`, or in the whole repository if that is NULL, and always in the
 * template's packages. The configuration does not change, and nothing is reported.
 */
struct stale_values stale_find(struct config *config, const struct definitions *suspects,
                               struct arena *arena);

/* Why it is stale: "only CYGPKG_X asks for it, and that is not loaded". */
const char *stale_reason(struct arena *arena, const struct config *config,
                         struct stale_value stale);

/* The names of those that departed hardware asked for. Without suspects, they are not found. */
struct words stale_beyond_repair(struct arena *arena, const struct config *config,
                                 struct stale_values stale);

#endif
