/*
 * Mirrors: read-only copies of a store, behind file, HTTP or HTTPS URLs. This needs libcurl.
 *
 * A mirror may keep a build waiting for only a few seconds beyond what its transfers should take.
 * One that takes longer, or fails, is given up.
 */
#ifndef BUILDER_STORE_MIRROR_H
#define BUILDER_STORE_MIRROR_H

#include "support/text.h"

struct mirror {
    const char *url;     /* PATH in it stands for a file's directory and name */
    long waited;         /* milliseconds beyond its allowance, in this build */
    const char *fault;   /* why it is given up, or NULL */
    bool has_answered;   /* with a file of a store, or with 404 */
    const char *refusal; /* "403" or "a web page", if that was an answer */
};

struct download {
    const char *name; /* as in the store */
    const char *destination;
    bool arrived; /* set by mirror_fetch */
};

struct downloads {
    VECTOR_OF(struct download);
};

/* Fetches the files, several at a time. One that the mirror lacks is no fault. */
void mirror_fetch(struct mirror *mirror, struct downloads downloads, struct arena *arena);

#endif
