/* What a linked program holds: each piece of it, with the package and the file that it came from.
 */
#ifndef BUILDER_IMAGE_INVENTORY_H
#define BUILDER_IMAGE_INVENTORY_H

#include "builder/image/regions.h"
#include "builder/image/sources.h"

struct inventory_request {
    const char *program;        /* as the user named it */
    const char *map;            /* a link map that may exist, or NULL */
    const char *link_directory; /* where the relative paths in that start */
    struct application application;
    bool is_fresh;        /* it has just been linked, so nothing needs checking */
    bool wants_headers;   /* see image.headers */
    bool may_be_stripped; /* the totals are enough */
};

struct item {
    const struct image_piece *piece;
    const struct source_file *file;
};

struct inventory {
    struct arena arena;
    struct inventory_request request;
    struct image image;
    struct source_index sources;
    struct regions regions;
    VECTOR(struct item) items; /* one for each piece */
};

/*
 * Reads the program, and checks that it was linked from the plan's install tree. Errors go to the
 * configuration's diagnostics. Call inventory_free whatever this returns.
 */
bool inventory_take(struct inventory *inventory, const struct config *config,
                    const struct plan *plan, struct inventory_request request);
void inventory_free(struct inventory *inventory);

#endif
