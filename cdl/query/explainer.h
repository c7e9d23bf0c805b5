/* What the files that build explanations share. */
#ifndef CDL_QUERY_EXPLAINER_H
#define CDL_QUERY_EXPLAINER_H

#include "cdl/query/baseline.h"
#include "cdl/query/explain.h"

struct explainer {
    struct config *config;
    struct arena *arena;
    struct table explained;   /* a name's first reason */
    struct baseline baseline; /* read when it is first needed */
    size_t count;
    unsigned depth;
};

struct reason *add_reason(struct explainer *explainer, struct reasons *reasons,
                          enum reason_kind kind, struct place place, const char *format, ...)
    PRINTF_LIKE(5, 6);

/* Adds the state of a name, with its reasons unless they have been given. */
void add_name(struct explainer *explainer, struct reasons *reasons, const char *name);

/* Adds the names that decide an expression's present value, except the one to leave out. */
void add_deciding_names(struct explainer *explainer, struct reasons *reasons,
                        const struct live_rule *rule, const struct entity *left_out);

/* Adds where the entity's current setting comes from. */
void add_provenance(struct explainer *explainer, struct reasons *reasons, struct entity *entity);

void add_conflict(struct explainer *explainer, struct reasons *reasons,
                  const struct conflict *conflict);

#endif
