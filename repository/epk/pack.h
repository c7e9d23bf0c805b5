/*
 * Making a distribution. Gathering and writing are two steps, so that a caller can check what has
 * been gathered, and substitute files, in between. All of it lives in the context's arena.
 */
#ifndef REPOSITORY_EPK_PACK_H
#define REPOSITORY_EPK_PACK_H

#include "repository/database/inventory.h"
#include "repository/epk/progress.h"
#include "repository/meta/meta.h"

struct pack_file {
    const char *name; /* as it is to be installed, below the top of the distribution */
    struct span content;
};

struct pack_package {
    const struct package_record *record;
    const char *version;     /* the name that it has now */
    const char *path;        /* of that version's directory */
    const char *root;        /* of the repository that holds it */
    const struct meta *meta; /* see pack_check_meta */
    struct words needed;     /* see pack_filter.h */
};

struct pack {
    const char *version; /* the name that everything gets */
    VECTOR(struct pack_package) packages;
    struct words records;           /* the text of each, for pkgadd.db */
    VECTOR(struct pack_file) files; /* templates, and files that stand in for a package's own */
    struct span license;            /* `at` is NULL for none */
};

struct pack_request {
    struct words packages; /* names or aliases */
    struct words templates;
    const char *version;
    const char *from;    /* NULL for the newest version of each */
    const char *license; /* a file, or NULL */
};

bool pack_gather(struct pack *pack, struct repository_context context,
                 const struct inventory *inventory, struct pack_request request);

/* Packs this content as a file of the package, such as "package.meta", in place of any on disk. */
void pack_substitute(struct pack *pack, struct arena *arena, const struct pack_package *package,
                     const char *file, struct span content);

/* The directory that a package gets in the distribution: "io/lamp/v2". */
const char *pack_directory(const struct pack *pack, struct arena *arena,
                           const struct pack_package *package);

/* Names of members. */
struct pack_listing {
    struct arena *arena;
    struct words packed;   /* directories aside */
    struct words left_out; /* version control aside */
};

/* Writes the archive, whole or not at all. The same input gives the same bytes. */
bool pack_write(const struct pack *pack, const char *output, struct pack_listing *listing,
                struct progress progress, struct diagnostics *diagnostics);

#endif
