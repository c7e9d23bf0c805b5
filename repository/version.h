/* The order of version names. */
#ifndef REPOSITORY_VERSION_H
#define REPOSITORY_VERSION_H

/* Orders version names as eCos does. Positive if `a` is newer than `b`; 0 if they tie. */
int version_compare(const char *a, const char *b);

#endif
