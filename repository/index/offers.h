/* The package versions that a repository's sources offer. */
#ifndef REPOSITORY_INDEX_OFFERS_H
#define REPOSITORY_INDEX_OFFERS_H

#include "repository/index/fetch.h"

struct offer {
    const struct index_source *source;
    const struct index_distribution *distribution;
    const struct index_package *package;
};

struct offer_list {
    VECTOR_OF(struct offer);
};

struct offers {
    struct index_sources sources;
    const struct index_source *chosen; /* the user's choice among them, or NULL */
    struct words names;                /* of the packages, in the order of the indexes */
    struct table by_name;              /* private */
};

/*
 * Fetches the index of every source. After an error, `offers` has those of the sound sources.
 * If `chosen` names a source, only that one's failure is an error.
 */
bool offers_fetch(struct offers *offers, struct fetcher *fetcher, const char *chosen);

/* Every version of a package, from every source, in no particular order. */
struct offer_list offers_of(const struct offers *offers, const char *name);

/* The newest version from that source that meets the need, or NULL. */
const struct offer *offers_newest(const struct offers *offers, const struct index_source *source,
                                  const struct need *need);

/* The names of the versions that a source has of a package, newest first. */
struct words offers_versions(const struct offers *offers, struct arena *arena,
                             const struct index_source *source, const char *name);

#endif
