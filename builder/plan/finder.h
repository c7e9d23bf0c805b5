/*
 * Looks for files in packages. Each directory is read once, and is then watched: a plan is out of
 * date when a name appears or disappears wherever it has looked.
 */
#ifndef BUILDER_PLAN_FINDER_H
#define BUILDER_PLAN_FINDER_H

#include "support/files.h"
#include "support/table.h"

struct finder {
    struct arena *arena;
    struct table listings;
    struct words watched; /* files and directories, which need not exist */
};

/* In byte order. Empty if there is no such directory. */
struct directory_entries finder_list(struct finder *finder, const char *directory);

/* The entry for a tidy `path` below `directory`, or NULL. */
const struct directory_entry *finder_find(struct finder *finder, const char *directory,
                                          const char *path);

void finder_watch(struct finder *finder, const char *path);

#endif
