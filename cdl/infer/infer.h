/* Conflict resolution, with exactly the results of the original tools. */
#ifndef CDL_INFER_INFER_H
#define CDL_INFER_INFER_H

#include "cdl/config/trial.h"

/*
 * One pass: attempts each standing `requires` conflict once. Returns the entities whose current
 * value is now inferred and differs from before, in load and definition order.
 */
struct entities infer_pass(struct config *config);
/* One pass can leave work for the next. This stops at the first that infers nothing. */
void infer_repeatedly(struct config *config, unsigned most_passes);

struct suggested_setting {
    const struct entity *entity;
    struct setting setting;
};

struct suggestion {
    VECTOR_OF(struct suggested_setting);
};

/* What would settle one conflict, even against the user's values; or nothing. Changes nothing. */
struct suggestion infer_suggest(struct config *config, struct live_rule *rule);

#endif
