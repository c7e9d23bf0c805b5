/*
 * From the lines of a project to a configuration.
 *
 * The target and the template load first, and then the other lines about packages, in order. The
 * values take effect together, and inference runs until it has no more to do. Lists of words are
 * edited last, so that they follow whatever was inferred.
 */
#ifndef CDL_WORKSPACE_PROJECT_VARIANT_H
#define CDL_WORKSPACE_PROJECT_VARIANT_H

#include "cdl/config/config.h"
#include "cdl/project/lock.h"

/* A name in a line that is about something which is not loaded, or which cannot take the value. */
struct dead_name {
    struct project_line line;
    const char *name;
};

struct dead_names {
    VECTOR_OF(struct dead_name);
};

struct variant_request {
    struct project_lines lines; /* the top level's, then the variant's */
    const struct lock *lock;    /* decides the versions of required packages; may be NULL */
    bool infers;
    bool has_siblings;       /* other variants may load what the top level names and this lacks */
    struct dead_names *dead; /* unless NULL, they are listed here, in the config's arena */
};

/* Fills an empty configuration, and settles it. Messages give the line at fault. */
bool variant_configure(struct config *config, const struct variant_request *request);

/* The lines that apply with the target that they choose. Reports nothing. */
struct project_lines variant_lines(struct arena *arena, const struct repository *repository,
                                   struct project_lines lines);

/* Warns of each value that a line gives to an inactive option, or that is not legal. */
void variant_warn_of_values(struct config *config, struct project_lines lines);

/*
 * What an `add_words` or `drop_words` adds or drops. A word with no dash stays with the flag before
 * it, so that `-include a.h` comes and goes as one.
 */
struct words variant_phrases(struct arena *arena, const struct project_line *line);

/* Appends the lines that give an entity its current setting. They have only kinds and words. */
void variant_add_value_lines(struct arena *arena, struct project_lines *lines,
                             const struct entity *entity);

/* Whether two settings of an entity put the same text in a header. */
bool settings_print_alike(enum flavor flavor, struct setting a, struct setting b);

#endif
