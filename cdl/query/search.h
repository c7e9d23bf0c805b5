/* Finding entities by name, and by the words that describe them. */
#ifndef CDL_QUERY_SEARCH_H
#define CDL_QUERY_SEARCH_H

#include "cdl/config/config.h"

/* The loaded entity with this name, or the loaded package with this alias; or NULL. */
struct entity *search_loaded(const struct config *config, const char *name);

/* The same, but reports a failure, with the packages that define the name or with a near name. */
struct entity *search_loaded_or_report(struct config *config, const char *name);

/* What packages that are not loaded define under this name or package alias. */
struct definitions search_unloaded(const struct config *config, const char *name,
                                   struct arena *arena);

/* Says which packages these definitions are in: "A", "A or B", "A, B, C or 5 others". */
const char *definers_text(struct arena *arena, struct definitions definitions);

/* The least prominent of the places where the phrases were found. */
enum match { MATCH_NAME, MATCH_DISPLAY, MATCH_DESCRIPTION, MATCH_NONE };

struct hit {
    const struct definition *definition;
    struct entity *entity; /* NULL if its package is not loaded */
    enum match match;
};

struct hits {
    VECTOR_OF(struct hit);
};

/*
 * The entities that have every phrase, whatever the case and the white space. Loaded ones come
 * first, and among them the better matches. With `everywhere`, the newest versions of the packages
 * that are not loaded are searched too.
 */
struct hits search_text(struct config *config, struct words phrases, bool everywhere,
                        struct arena *arena);

#endif
