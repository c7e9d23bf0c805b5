/* index.json, which lists the distributions of a folder. See doc/reference/indexes.md. */
#ifndef REPOSITORY_INDEX_INDEX_H
#define REPOSITORY_INDEX_INDEX_H

#include <stdint.h>

#include "repository/meta/need.h"
#include "support/buffer.h"

#define INDEX_FILE "index.json"
#define INDEX_SIGNATURE_FILE "index.json.minisig"

enum { INDEX_FORMAT = 1, INDEX_LIMIT_MIB = 64 };

/* One version of a package. No text in an index that was parsed has a control character. */
struct index_package {
    const char *name;
    const char *version;
    const char *digest;      /* see version_digest.h */
    struct words aliases;    /* the first is the display name */
    const char *description; /* these two may be NULL */
    const char *license;
    struct words provides; /* see abi_provided_names */
    struct needs needs;
};

struct index_packages {
    VECTOR_OF(struct index_package);
};

struct index_distribution {
    const char *file; /* a plain name, beside the index */
    uint64_t size;
    const char *sha256;
    struct index_packages packages;
};

struct index {
    uint64_t serial;
    VECTOR(struct index_distribution) distributions;
    struct index_packages withdrawn; /* published once; only name, version and digest are set */
};

/* Reads the text into the arena. Messages call the file `name`. */
bool index_parse(struct index *index, struct arena *arena, struct span text, const char *name,
                 struct diagnostics *diagnostics);

void index_print(const struct index *index, struct buffer *out);

#endif
