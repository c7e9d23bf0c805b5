/*
 * Whole directory trees. Links are never followed, except where that is said. On failure these
 * return false and leave errno set.
 */
#ifndef SUPPORT_SUBTREE_H
#define SUPPORT_SUBTREE_H

#include "support/diagnostics.h"
#include "support/files.h"

/* It lives, like its arena, until the walk leaves the directory that holds it. */
struct subtree_entry {
    struct arena *arena;
    const char *path;
    const char *relative; /* to the root of the walk */
    const char *name;
    bool is_directory; /* never true of a link */
    bool is_link;
};

enum walk { WALK_ON, WALK_PAST /* do not enter this directory */, WALK_FAILED };

typedef enum walk subtree_visitor(void *data, const struct subtree_entry *entry);

/* Visits all below `root` in byte order, each directory before its content. */
bool subtree_walk(const char *root, subtree_visitor *visit, void *data);

/* Removes a file, a link, or a directory with all in it. One that is absent is no failure. */
bool subtree_remove(const char *path);

/*
 * Copies a file or a directory to a new name. Files keep their permissions, but their owner may
 * write to them. `from` itself may be a link.
 */
bool subtree_copy(const char *from, const char *to);

/* Makes a private directory in $TMPDIR. NULL on failure, which is reported. */
const char *subtree_make_temporary(struct arena *arena, struct diagnostics *diagnostics);

#endif
