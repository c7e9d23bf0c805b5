/*
 * What the parts of repair share. Private to cdl/repair.
 *
 * The search holds sets of steps. Each set is tried from scratch on a copy of the configuration;
 * one conflict that it leaves is picked, and each move against that conflict makes a larger set.
 */
#ifndef CDL_REPAIR_REPAIR_INTERNAL_H
#define CDL_REPAIR_REPAIR_INTERNAL_H

#include "cdl/repair/repair.h"

/* What came of trying a set of steps. */
struct attempt {
    struct steps steps;
    bool possible; /* every step could be taken; the rest means nothing otherwise */
    size_t conflict_count;
    enum repair_severity severity;
    long cost;
    long preferences_met; /* interfaces that have the provider that the site prefers */
    uint64_t fingerprint; /* of the resulting packages and values */
};

struct template_packages {
    struct words names;
    bool is_relevant; /* it has a package that is now in conflict */
};

struct repairer {
    struct config *config; /* the original */
    struct arena *arena;
    struct table attempts; /* by their steps */
    size_t attempts_left;
    const char *wanted; /* a package that stays in the steps though no conflict needs it */
    VECTOR(struct template_packages) templates; /* these three are for repair_templates.c */
    struct table template_uses;
    bool has_read_templates;
    bool spares_hardware;   /* there is a way that keeps the target's, so seek no other kind */
    bool gave_up;           /* some search ended for want of attempts */
    struct words obstacles; /* what was missing where a search came to a dead end */
};

static inline void repairer_spend(struct repairer *repairer, size_t attempts)
{
    repairer->attempts_left -=
        attempts < repairer->attempts_left ? attempts : repairer->attempts_left;
}

/* repair_steps.c */

/* A copy of the configuration after the steps and inference, or NULL. Nothing is reported. */
struct config *steps_try(const struct config *config, struct steps steps);
bool steps_contain(struct steps steps, const struct step *step);
bool steps_name(struct steps steps, const char *name);
/* A copy. With an index past the end, all are in it. */
struct steps steps_without(struct arena *arena, struct steps steps, size_t index);
/* Adds a step, or revises the one for that name. False if it would undo an earlier step. */
bool steps_extend(struct arena *arena, struct steps *steps, struct step step);

static inline bool has_users_value(const struct entity *entity)
{
    return entity->state.source >= SOURCE_WIZARD;
}

/* repair_templates.c */

struct template_uses {
    long count;               /* of the templates that load a package */
    long percent_of_relevant; /* of those that load a package which is now in conflict */
};

struct template_uses repairer_template_uses(struct repairer *repairer, const char *package);

/* A software package without which some of the board's drivers are inactive. */
struct framework {
    const struct package_version *version;
    struct words drivers;
    const char *client; /* an added package that no template loads without it; or NULL */
};

struct frameworks {
    VECTOR_OF(struct framework);
};

struct frameworks repairer_missing_frameworks(struct repairer *repairer,
                                              const struct config *config);

/* repair_weigh.c */

/* The least severity of any proposal with this step. */
enum repair_severity step_severity(const struct config *original, const struct step *step);
bool step_unloads_hardware(const struct config *original, const struct step *step);
/* Each set of steps is tried once, and remembered. */
const struct attempt *repairer_attempt(struct repairer *repairer, struct steps steps);
/* Whether a user's value is gone, or no longer has any effect. `after` may be NULL. */
bool users_value_is_lost(const struct entity *before, const struct entity *after);

/* repair_moves.c */

/* The single steps that settle a conflict, or bring that nearer. */
struct moves {
    struct steps steps;
    struct words obstacles; /* what is missing, if nothing can be added to meet the constraint */
    size_t probes;          /* how many values were tried */
};

struct move_generator {
    struct config *config;
    struct arena *arena;
    const char *reason;
    struct moves moves;
    struct table raised; /* the names that have been visited, in each direction */
    struct table lowered;
    unsigned depth;
    size_t most_probes;
};

struct moves moves_against(struct config *config, const struct conflict *conflict,
                           struct arena *arena);

/* repair_offer.c */

void offer_setting(struct move_generator *generator, const struct entity *entity,
                   struct setting setting);
void offer_unset(struct move_generator *generator, const struct entity *entity);
/* Loads it, or switches to it. */
void offer_version(struct move_generator *generator, const struct package_version *version);
void offer_other_versions(struct move_generator *generator, const struct loaded_package *package);
void offer_unload(struct move_generator *generator, const char *package);
/* These two offer packages from the whole repository, and note what is out of reach. */
void offer_definers(struct move_generator *generator, const char *name);
void offer_implementors(struct move_generator *generator, const char *interface);

/* repair_probe.c */

/* That a term of the rule has this truth; with no term, that the rule has no conflict. */
struct aim {
    const struct live_rule *rule;
    const struct expression *term;
    bool truth;
};

bool aim_is_met(struct config *config, struct aim aim);
/* Tries values for each option that bears on the aim, and offers those that meet it. */
void probe_values(struct move_generator *generator, struct aim aim);

/* repair_search.c */

/* A loaded package that `requires` a name of this one, whatever the values are; or NULL. */
const char *find_requirer(const struct config *config, const char *package);

/*
 * Adds steps to `start` until no conflict is left, as gently as it can and with none of the
 * `banned`. Then takes out those that are needless. NULL if it finds no way.
 */
const struct attempt *repairer_complete(struct repairer *repairer, struct steps start,
                                        struct steps banned);

#endif
