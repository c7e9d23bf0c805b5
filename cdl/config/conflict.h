/* The conflicts that stand in a configuration. */
#ifndef CDL_CONFIG_CONFLICT_H
#define CDL_CONFIG_CONFLICT_H

#include "cdl/config/config.h"

/* One thing that would settle a conflict of a further source. Repair tries each on its own. */
struct remedy {
    enum remedy_kind {
        REMEDY_LOAD, /* in place of the loaded version, if there is one */
        REMEDY_UNLOAD,
        REMEDY_SWITCH_OFF
    } kind;
    const struct package_version *version; /* for the first two */
    struct entity *entity;                 /* for the last */
};

/* A snapshot, in the configuration's arena. */
struct conflict {
    enum conflict_kind kind;
    struct entity *entity;
    struct live_rule *rule; /* NULL for CONFLICT_POLICY */
    struct place place;
    const char *text; /* may have several lines */
    uint64_t since;
    bool binding;                   /* --ignore-errors does not override it */
    VECTOR(struct remedy) remedies; /* best first; none if only a person may settle it */
};

struct conflicts {
    VECTOR_OF(struct conflict);
};

/* Those of CDL's rules, oldest first, and then those of each further source. */
struct conflicts config_conflicts(struct config *config);

/* Those of CDL's rules alone, and without their texts. */
struct conflicts config_rule_conflicts(struct config *config);

/* Something besides CDL that has a say in a configuration. config_copy passes it on. */
struct conflict_source {
    /* Appends its conflicts, in the configuration's arena. */
    void (*collect)(void *data, struct config *config, struct conflicts *conflicts);
    /* Called before inference, to set `frozen` on entities. May be NULL. */
    void (*freeze)(void *data, struct config *config);
    /* The name of the package that should implement an interface, or NULL. May be NULL. */
    const char *(*preferred_provider)(void *data, const char *interface);
    void *data;
};

void config_add_conflict_source(struct config *config, struct conflict_source source);

/* Asks each source which entities inference may not change. */
void config_freeze(struct config *config);

/* What the first source with an opinion prefers, or NULL. */
const char *config_preferred_provider(const struct config *config, const char *interface);

#endif
