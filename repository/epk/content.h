/* Comparing files and trees by what they hold. Modes, times and empty directories do not count. */
#ifndef REPOSITORY_EPK_CONTENT_H
#define REPOSITORY_EPK_CONTENT_H

#include "support/diagnostics.h"
#include "support/text.h"

/* File names for a message. Only the first few are kept, so that memory stays bounded. */
struct name_sample {
    struct words names;
    size_t total;
};

void name_sample_add(struct name_sample *sample, struct arena *arena, const char *name);
/* Adds the names to the last message, one a line. */
void name_sample_hint(const struct name_sample *sample, struct diagnostics *diagnostics);

/* Finds the files that only one side has, or that differ. False, with errno, on failure. */
bool content_compare(struct arena *arena, const char *installed, const char *offered,
                     struct name_sample *differences);

/* A digest of the names and bytes below a path, or of the file there. NULL on failure. */
const char *content_digest(struct arena *arena, const char *path);

#endif
