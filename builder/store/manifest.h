/*
 * Manifests: the latest runs of a task, newest first, with what each had to look at.
 *
 * A manifest holds names and no values. It only suggests which signatures to work out, so no
 * damage to it can cause a wrong hit.
 */
#ifndef BUILDER_STORE_MANIFEST_H
#define BUILDER_STORE_MANIFEST_H

#include "support/text.h"

struct manifest_run {
    const char *signature;
    struct words reads;
};

struct manifest {
    VECTOR_OF(struct manifest_run);
};

/*
 * Appends the file's runs, but for those that read the same as one that is there already. A run
 * that lists no reads stands for its signature alone. False if the file is missing or damaged.
 */
bool manifest_read(struct arena *arena, const char *path, struct manifest *manifest);

/* Puts a run first in the file. Other builds may do so at once. False, with errno set, if not. */
bool manifest_add(const char *path, struct manifest_run run);

#endif
