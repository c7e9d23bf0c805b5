/* The order of version names. */
#ifndef REPOSITORY_DATABASE_VERSION_H
#define REPOSITORY_DATABASE_VERSION_H

#include "support/text.h"

/* Orders version names as eCos does. Positive if `a` is newer than `b`; 0 if they tie. */
int version_compare(const char *a, const char *b);

/* Whether a version is the one named, or fits that name as a shell pattern: "v1_*". */
bool version_matches(const char *version, const char *pattern);

/* Puts the newest first. */
void version_sort(struct words *versions);

#endif
