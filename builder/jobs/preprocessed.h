/*
 * Whether a change of options changes what the compiler proper gets. The source is preprocessed
 * with the configuration headers as they are, and with their snapshots.
 */
#ifndef BUILDER_JOBS_PREPROCESSED_H
#define BUILDER_JOBS_PREPROCESSED_H

#include "builder/inputs/files.h"

struct preprocessing {
    const char *directory; /* B */
    struct words command;  /* that compiles, less -o and the source */
    const char *source;
    const char *depfile; /* below B; it gets the headers that the source reads now */
    struct input_set changed_headers;
    const char *before; /* the digest of the old text, or NULL if that must be made too */
};

/* A shell command for B, which never fails. */
const char *preprocessing_command(struct state *state, struct preprocessing job);
/* True if both texts are the same, line for line. Sets the new one's digest, or NULL. */
bool preprocessing_finish(struct state *state, struct preprocessing job, const char **digest);

#endif
