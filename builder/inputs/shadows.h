/* The places where a new file would be found instead of one that a compiler has read. */
#ifndef BUILDER_INPUTS_SHADOWS_H
#define BUILDER_INPUTS_SHADOWS_H

#include "support/table.h"

/* It starts zeroed but for the arena. */
struct shadows {
    struct arena *arena;
    struct table tried;
    struct words absent;
    struct words present; /* files earlier on the search path than one that was read */
};

/* Returns the path if it exists. Otherwise that, or a directory above it, becomes `absent`. */
const char *shadows_try(struct shadows *shadows, const char *directory, const char *name);

/* The first of the `files` is the source, and none comes twice. */
void shadows_of_headers(struct shadows *shadows, struct words search_path, struct words files);
/* For a file that the assembler has read. It looks in `directory` too. */
void shadows_of_embedded(struct shadows *shadows, const char *directory, struct words search_path,
                         const char *file);

#endif
