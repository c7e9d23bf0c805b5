/*
 * A live configuration: the loaded packages, and each entity's values and activity.
 *
 * Changes come in operations. Loading, unloading and storing take effect at once, but their
 * consequences wait for config_settle, which ends the operation.
 * Read the structures freely; change them only through the functions.
 */
#ifndef CDL_CONFIG_CONFIG_H
#define CDL_CONFIG_CONFIG_H

#include "cdl/lang/catalog.h"

/* In rising priority. */
enum source { SOURCE_DEFAULT, SOURCE_INFERRED, SOURCE_WIZARD, SOURCE_USER, SOURCE_COUNT };

/* Flavors without a flag are always enabled. Flavor none has the data 1, and bool 0. */
struct setting {
    bool enabled;
    struct value data;
};

/* The part of an entity that a trial can change and take back. */
struct entity_state {
    struct setting settings[SOURCE_COUNT];
    const struct word_edits *word_edits; /* that give the user's data, or NULL: see word_edits.h */
    int live_implementors;
    unsigned char stored; /* a bit for each source that has a setting */
    unsigned char source; /* the current one */
    bool active;
    bool touched; /* by a trial that is still open */
};

enum conflict_kind {
    CONFLICT_NONE,
    CONFLICT_UNSATISFIED,
    CONFLICT_ILLEGAL_VALUE,
    CONFLICT_EVALUATION,
    CONFLICT_POLICY /* from a further source: see conflict.h */
};

struct verdict {
    enum conflict_kind kind;
    uint64_t since; /* conflicts are numbered as they arise; 0 if there is none */
    const char *error;
};

/* One use of a name in a rule. */
struct mention {
    struct live_rule *rule;
    struct entity *target; /* NULL while that name is not loaded */
    uint64_t waiting_since;
};

struct mentions {
    VECTOR_OF(struct mention *);
};

/* A rule of a loaded entity. */
struct live_rule {
    const struct rule *rule;
    struct entity *owner;
    struct mention *mentions; /* one for each of the formula's */
    struct verdict verdict;
};

/* Siblings, in order. */
struct children {
    struct entity *first;
    struct entity *last;
};

/* What the user wrote around a value in the savefile. Each text starts with its "#". */
struct value_comments {
    struct words above;
    const char *beside; /* or NULL */
    struct words below;
};

struct entity {
    const char *name;
    const struct definition *definition;
    struct loaded_package *package;
    struct entity_state state;
    struct place origin; /* where the current setting was written, if in a file */
    struct {
        struct live_rule *at;
        size_t count;
    } rules;
    struct mentions dependents; /* every mention of this entity, in the order linked */
    bool frozen;                /* inference may not change it */

    struct entity *parent; /* NULL at the top level, and for an orphan */
    struct children children;
    struct children *siblings; /* the list that it is in */
    struct entity *previous;
    struct entity *next;

    struct setting before_pass;            /* for cdl/infer */
    struct words *foreign_lines;           /* another tool's savefile commands, or NULL */
    const struct value_comments *comments; /* on the user's value, or NULL */
    bool is_edited; /* the user has changed it by name, so its old value is not missed */

    /* Private to cdl/config. */
    bool queued;
    uint64_t visit;
};

#define FOR_EACH_CHILD(child, list)                                                                \
    for (struct entity *child = (list).first; child; child = child->next)

enum package_mark { MARK_HARDWARE = 1, MARK_TEMPLATE = 2 };

struct loaded_package {
    const char *name;
    const struct package_version *version;
    const struct package_definition *definition;
    unsigned marks;
    struct {
        struct entity *at; /* in definition order: the package itself comes first */
        size_t count;
    } entities;
};

/* A savefile command, or subcommands of one of ours, that another tool has declared. */
struct foreign_command {
    const char *name;
    struct words subcommands;
};

struct config {
    struct arena arena;
    struct catalog *catalog;
    struct diagnostics *diagnostics;
    const char *name; /* these four are never NULL, and only recorded */
    const char *description;
    const char *target;
    const char *template_name;
    VECTOR(struct loaded_package *) packages; /* in load order */

    /* The top level, in this order. */
    struct children hoisted; /* what has `parent ""` */
    struct children orphans; /* what names a parent that is not loaded */
    struct children top;

    VECTOR(struct foreign_command) foreign_commands;
    struct words foreign_configuration_lines;
    struct words foreign_lines;

    bool has_misfits;   /* a file that was read names something that does not apply here */
    bool has_stand_ins; /* a file that was read names a version that is not installed */
    bool is_cut_short;  /* a file that was read seems to have lost its end */

    struct engine *engine; /* private to cdl/config */
};

struct config *config_new(struct catalog *catalog);
/* The same packages and stored values, settled, as if saved and loaded. NULL if that fails. */
struct config *config_copy(const struct config *config);
void config_free(struct config *config);

/* Both return NULL if it is not loaded. */
struct entity *config_find(const struct config *config, const char *name);
struct loaded_package *config_find_package(const struct config *config, const char *name);

/* Adds "did you mean ...?" to the last message, if a loaded name is close to this one. */
bool config_hint_near_name(const struct config *config, const char *name);

/* Loads a package at the end. NULL, with no change, if its CDL is faulty or a name is taken. */
struct loaded_package *config_load(struct config *config, const struct package_version *version);
void config_unload(struct config *config, struct loaded_package *package);
/* Unloads every package with this mark, last first. */
void config_unload_marked(struct config *config, enum package_mark mark);

/* Swaps the packages marked as hardware for a target's, and applies the target's values. */
bool config_set_target(struct config *config, const struct target_record *target);

/*
 * These three are for settable entities, and a source other than the default.
 * A stored setting becomes current if it outranks the current one. Its text is copied.
 */
void config_store(struct config *config, struct entity *entity, enum source source,
                  struct setting setting);
/* Forgets a setting. If it was current, the highest that is left takes over. */
void config_forget(struct config *config, struct entity *entity, enum source source);
/* Makes any setting that exists current. */
void config_select(struct config *config, struct entity *entity, enum source source);

/* The comments are copied. */
void config_set_comments(struct config *config, struct entity *entity,
                         const struct value_comments *comments);
/* After another entity's user value was stored in this one, brings its word edits and comments. */
void config_carry_annotations(struct config *config, struct entity *entity,
                              const struct entity *from);

/* Ends an operation. False if values never settle or are too long: an error, outside a trial. */
bool config_settle(struct config *config);

/* Walks the hierarchy, parents before children. Start with NULL; NULL comes after the last. */
struct entity *config_next_entity(const struct config *config, const struct entity *entity);

static inline const struct setting *entity_setting(const struct entity *entity)
{
    return &entity->state.settings[entity->state.source];
}

static inline bool entity_has_setting(const struct entity *entity, enum source source)
{
    return entity->state.stored & 1U << source;
}

/* Active and enabled. */
static inline bool entity_is_live(const struct entity *entity)
{
    return entity->state.active && entity_setting(entity)->enabled;
}

/* What its name yields in an expression. NULL stands for a name that is not loaded. */
struct value entity_value(const struct entity *entity);

/* Its first rule of that kind, or NULL. */
const struct live_rule *entity_rule(const struct entity *entity, enum rule_kind kind);

/* The source that is current unless another has been selected. */
enum source entity_highest_source(const struct entity *entity);

const char *source_name(enum source source);

/*
 * Evaluates an expression of a rule, or a part of one. On failure these return false and, unless
 * `error` is NULL, say why. Texts live as long as the configuration.
 */
bool config_evaluate(struct config *config, const struct live_rule *rule,
                     const struct expression *expression, struct value *result, const char **error);
bool config_evaluate_list(struct config *config, const struct live_rule *rule, struct value value,
                          bool *admitted, const char **error);

/* Whether a `requires` or `active_if` evaluates without an error, to true. */
bool config_goal_holds(struct config *config, const struct live_rule *rule);

#endif
