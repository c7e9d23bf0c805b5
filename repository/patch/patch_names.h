/* How the file names in a unified diff fit the directory that it is applied to. */
#ifndef REPOSITORY_PATCH_PATCH_NAMES_H
#define REPOSITORY_PATCH_PATCH_NAMES_H

#include "support/text.h"

/* Old CVS gives a file's directory only in its "Index:" line. This puts it in the header too. */
struct span patch_names_complete(struct arena *arena, struct span diff);

/*
 * How many leading components of each name to drop: the fewest with which most files are found.
 * If `top` is not NULL and the names contain it, they start after it. -1 for no unified diff.
 */
int patch_names_strip(struct arena *arena, const char *diff, const char *directory,
                      const char *top);

#endif
