/* Getting indexes and distributions from sources. Nothing is handed on before it is verified. */
#ifndef REPOSITORY_INDEX_FETCH_H
#define REPOSITORY_INDEX_FETCH_H

#include "repository/index/index.h"
#include "repository/index/sources.h"

struct fetcher {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *root; /* of the repository, whose .ecosadmin keeps what is fetched */
    bool offline;     /* only what is kept there is used */
    struct progress progress;
    VECTOR(struct fetched_file) unkept; /* private */
};

/* Refuses an index that the source's key did not sign, or that is older than the last one. */
bool fetch_index(struct fetcher *fetcher, const struct index_source *source, struct index *index);

struct wanted_file {
    const struct index_source *source;
    const struct index_distribution *distribution;
    const char *path; /* set by fetch_distributions */
};

struct wanted_files {
    VECTOR_OF(struct wanted_file);
};

/* Checks each size and digest. `scratch` is a free name on the repository's file system. */
bool fetch_distributions(struct fetcher *fetcher, struct wanted_files files, const char *scratch);

/*
 * Puts what has been fetched in the repository's .ecosadmin, which nothing above touches. The
 * repository may be read-only, so a failure is only a warning.
 */
void fetcher_keep(struct fetcher *fetcher);

#endif
