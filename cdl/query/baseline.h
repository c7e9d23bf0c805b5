/* What a target and a template give by themselves. A savefile does not tell it from the user's. */
#ifndef CDL_QUERY_BASELINE_H
#define CDL_QUERY_BASELINE_H

#include "cdl/config/config.h"

struct baseline {
    struct config *config;                   /* their packages and stored values; not settled */
    const struct target_record *target;      /* NULL if the repository has no such target */
    const struct template_version *template; /* the newest; NULL likewise */
};

/* Reports nothing, and leaves out what cannot be read. The caller frees its `config`. */
struct baseline baseline_read(struct catalog *catalog, const char *target, const char *template);

enum giver { GIVER_NONE, GIVER_TARGET, GIVER_TEMPLATE };

/* Which of the two gives a name this very setting, and where. The place is the baseline's. */
enum giver baseline_giver(const struct baseline *baseline, const char *name, enum source source,
                          struct setting setting, struct place *place);

#endif
