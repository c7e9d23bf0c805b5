/* Making the index of a folder of distributions. */
#ifndef REPOSITORY_INDEX_PUBLISH_H
#define REPOSITORY_INDEX_PUBLISH_H

#include "repository/change/change.h"
#include "repository/index/index.h"

struct publication {
    struct repository_context context;
    const char *folder;
    struct index index; /* the new one. Licences, ABIs and needs are left for the caller. */
    struct words fresh; /* the files that the old index did not list */

    /* A temporary layer with every version of every distribution. */
    const char *root;
    struct database records;

    struct lock lock; /* the rest is private */
    const char *scratch;
    struct index old;
    struct table old_files, old_versions, versions, directories;
};

/*
 * Locks the folder, and unpacks and checks each of its .epk files. Refuses one that `add` would
 * refuse, or that changes a version once published. Call publication_end whatever this returns.
 */
bool publication_begin(struct publication *publication, struct repository_context context,
                       const char *folder, struct progress progress);

/*
 * Gives a version the needs that it was published with, where this run has found none for the same
 * reason: its search path may be shorter. False if the version is new.
 */
bool publication_keep_needs(struct publication *publication, struct index_package *package);

/* Has minisign sign the new index. The old one is replaced only if that succeeds. */
bool publication_write(struct publication *publication, const char *secret_key);

void publication_end(struct publication *publication);

#endif
