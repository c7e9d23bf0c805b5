/* All that there is to say about one entity, loaded or not. It lives in the arena. */
#ifndef CDL_QUERY_PROFILE_H
#define CDL_QUERY_PROFILE_H

#include "cdl/config/conflict.h"
#include "cdl/query/describe.h"

/* A property that bears on values or on the build. */
struct property {
    const char *keyword;
    const char *text; /* on one line */
    struct place place;
};

struct profile {
    const struct definition *definition;
    const struct entity *entity; /* NULL if it is not loaded */
    const char *parent;          /* NULL at the top level */
    const char *doc_path;        /* NULL if the page is not found */
    VECTOR(struct property) properties;

    /* These are empty unless it is loaded. */
    struct legal_values legal_values;
    struct words children;
    struct words implementors;
    struct words users; /* the entities whose expressions name it */
    struct conflicts conflicts;
};

struct profile profile_of(struct config *config, const struct definition *definition,
                          const struct entity *entity, struct arena *arena);

#endif
