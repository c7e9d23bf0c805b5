/* The working parts of a configuration. Private to cdl/config. */
#ifndef CDL_CONFIG_ENGINE_H
#define CDL_CONFIG_ENGINE_H

#include "cdl/config/conflict.h"
#include "cdl/config/trial.h"

/* What one name stands for. */
struct slot {
    struct entity *entity;
    const struct definition *dialog;
    struct mentions waiting;
};

struct queue {
    struct entities entries;
    size_t served;
};

enum change_kind { CHANGE_VALUE, CHANGE_ACTIVITY, CHANGE_COUNT, CHANGE_VERDICT };

/* An entry of the undo log. Swapping it with the present state undoes it, or redoes it. */
struct change {
    enum change_kind kind;
    struct entity *entity;
    struct live_rule *rule;
    union {
        struct entity_state state;
        struct verdict verdict;
    };
};

struct engine {
    struct slot *slots; /* by name number, on the heap */
    size_t slot_count;
    size_t entity_count;
    uint64_t clock;           /* numbers conflicts, waiting mentions and visits */
    uint64_t operation_start; /* by that clock */
    struct queue value_queue;
    struct queue activity_queue;
    VECTOR(struct live_rule *) indirect_rules;

    struct trial *trial; /* the innermost that is open */
    VECTOR(struct change) log;
    struct entities *reads;
    struct arena *reads_arena;

    VECTOR(struct conflict_source) sources;

    struct table texts;               /* every text that was computed or stored, once */
    size_t text_bytes;                /* in that table */
    size_t unweighed_bytes;           /* of results, since all values were last added up */
    const struct live_rule *overflow; /* the one that took the texts past their limit, or NULL */
};

/* Valid until another name is asked for. */
struct slot *slot_of(struct config *config, const struct name *name);

/* trial.c: call these before the change. */
void log_entity(struct config *config, struct entity *entity, enum change_kind kind);
void log_verdict(struct config *config, struct live_rule *rule);

/* texts.c */
enum { VALUES_LIMIT_MIB = 64 };

/* A copy that lives as long as the configuration. */
const char *keep_text(struct config *config, const char *text);
/* Counts a rule's result against the limit, and sets `overflow` if that is passed. */
void weigh_text(struct config *config, const struct live_rule *rule, const char *text);

/* refresh.c */
void serve(struct config *config, struct entity *entity);
void put_setting(struct config *config, struct entity *entity, enum source source,
                 struct setting setting, enum source current);
void refresh_rule(struct config *config, struct live_rule *rule);
void retest_activity(struct config *config, struct entity *entity);
void recount_interface(struct config *config, struct entity *interface, int change);

/* hierarchy.c */
void place_natively(struct config *config, struct entity *entity);
void follow_parent_rule(struct config *config, struct live_rule *rule);
void detach(struct entity *entity);

#endif
