/* The indexes that a repository trusts: one line each in .ecosadmin/sources. */
#ifndef REPOSITORY_INDEX_SOURCES_H
#define REPOSITORY_INDEX_SOURCES_H

#include "repository/change/change.h"

struct index_source {
    const char *name;
    const char *location; /* an absolute path, or a URL with no password or query */
    const char *key;      /* see signature.h */
};

struct index_sources {
    VECTOR_OF(struct index_source);
};

bool sources_read(struct index_sources *sources, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics);

/* Both give NULL if there is none of that name, and sources_find reports that. */
struct index_source *sources_get(struct index_sources sources, const char *name);
const struct index_source *sources_find(struct index_sources sources, const char *name,
                                        struct diagnostics *diagnostics);

/*
 * The source that a receipt names, or NULL. Two of its name, key and location must agree: a vendor
 * may move or change its key, and a user may rename it, but a name alone may be anyone's.
 */
const struct index_source *sources_find_origin(struct index_sources sources, struct origin origin);

/*
 * `location` and `key` are as the user gave them. A repository gets copied and committed, so a URL
 * with a password or query is kept in a private file of the user's instead.
 */
bool change_add_source(struct change *change, const char *name, const char *location,
                       const char *key);
bool change_remove_source(struct change *change, const char *name);

/* The URL of one of its files, with any password. Messages use source_file_name. */
const char *source_file_url(struct arena *arena, const struct index_source *source,
                            const char *file);
const char *source_file_name(struct arena *arena, const struct index_source *source,
                             const char *file);

/* Where a repository keeps the last index that the source gave. */
const char *source_copy_path(struct arena *arena, const char *root,
                             const struct index_source *source);

#endif
