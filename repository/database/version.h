/* The order of version names. */
#ifndef REPOSITORY_DATABASE_VERSION_H
#define REPOSITORY_DATABASE_VERSION_H

#include "support/text.h"

/* Orders version names as eCos does. Positive if `a` is newer than `b`; 0 if they tie. */
int version_compare(const char *a, const char *b);

/* Puts the newest first. */
void version_sort(struct words *versions);

#endif
