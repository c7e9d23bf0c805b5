/* Which files of a package stay out of its distribution. */
#ifndef REPOSITORY_EPK_PACK_FILTER_H
#define REPOSITORY_EPK_PACK_FILTER_H

#include "support/text.h"

/*
 * Version control and backups always do. Dot files do unless `needed` has their name, and object
 * files and core dumps unless a shell pattern in it fits theirs.
 */
bool pack_filter_leaves_out(const char *name, bool is_directory, struct words needed);

/* The same for a file's relative path, and each directory on the way. */
bool pack_filter_leaves_out_path(struct arena *arena, const char *path, struct words needed);

/* Adds a pattern for each name that a path, or a line of make or shell, may stand for. */
void pack_filter_add_names(struct arena *arena, struct words *needed, const char *text);

#endif
