/* Ways out of all the conflicts of a configuration, as data. */
#ifndef CDL_REPAIR_REPAIR_H
#define CDL_REPAIR_REPAIR_H

#include "cdl/config/conflict.h"

enum step_kind {
    STEP_LOAD,
    STEP_SWITCH_VERSION,
    STEP_UNLOAD,
    STEP_SET,          /* gives a user value */
    STEP_UNSET,        /* drops the user's value */
    STEP_DROP_INFERRED /* drops an inferred value that has outlived its cause */
};

/* Steps name things and point into no configuration, so they apply to any copy of one. */
struct step {
    enum step_kind kind;
    const char *name;                      /* of the package or option */
    const struct package_version *version; /* to load or switch to */
    struct setting setting;                /* for STEP_SET */
    enum flavor flavor;                    /* for STEP_SET */
    const char *reason;                    /* the constraint that calls for it, on one line */
};

struct steps {
    VECTOR_OF(struct step);
};

/* The gravest thing that a proposal does. Proposals are ranked by this first. */
enum repair_severity {
    REPAIR_ADDS,         /* loads packages, and sets options that the user never set */
    REPAIR_CHANGES,      /* changes the user's values, or a package's version */
    REPAIR_REMOVES,      /* unloads a package of the template, or makes one inactive */
    REPAIR_REMOVES_USERS /* the same for the user's or the target's: take it only when asked to */
};

/* Its steps, and the inference that follows them, leave no conflict. */
struct proposal {
    struct steps steps; /* none, if inference alone is enough */
    enum repair_severity severity;
    struct words switched_off; /* the names of what inference disables after the steps */
    struct words lost;         /* those whose user value goes or has no effect, steps aside */
};

struct repairs {
    bool needed;                       /* there are conflicts, or stale inferred values */
    VECTOR(struct proposal) proposals; /* best first */
    struct words remarks;              /* what is missing, and which drivers are inactive */
};

/* Searches on copies, so the configuration does not change. The result lives in the arena. */
struct repairs repair_propose(struct config *config, struct arena *arena);

/* The best proposal that may be taken without being asked for by number, or NULL. */
const struct proposal *repair_default(const struct repairs *repairs);

/*
 * Takes the steps, then infers. The configuration must be as it was when the proposal was made.
 * After a failure, which is reported, it must not be saved.
 */
bool repair_apply(struct config *config, const struct proposal *proposal);

/* A step in the words of the command that would take it: "add CYGPKG_IO", "set CYGNUM_X=3". */
const char *step_text(struct arena *arena, const struct step *step);

#endif
