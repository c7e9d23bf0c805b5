/* The files that a compiler says it has read. */
#ifndef BUILDER_INPUTS_DEPFILE_H
#define BUILDER_INPUTS_DEPFILE_H

#include "support/text.h"

/*
 * Appends the prerequisites in a file of make rules. `directory` is where the compiler ran, and
 * goes in front of relative names. False if the file cannot be read.
 */
bool depfile_read(struct arena *arena, const char *path, const char *directory,
                  struct words *files);

/* The tidy path of a name that was used in `directory`. */
const char *path_seen_from(struct arena *arena, const char *directory, const char *name);

#endif
