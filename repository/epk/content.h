/* Comparing files and trees by what they hold. Modes, times and empty directories do not count. */
#ifndef REPOSITORY_EPK_CONTENT_H
#define REPOSITORY_EPK_CONTENT_H

#include "support/diagnostics.h"
#include "support/digest.h"
#include "support/subtree.h"

/* File names for a message. Only the first few are kept, so that memory stays bounded. */
struct name_sample {
    struct words names;
    size_t total;
};

void name_sample_add(struct name_sample *sample, struct arena *arena, const char *name);
/* Adds the names to the last message, one a line. */
void name_sample_hint(const struct name_sample *sample, struct diagnostics *diagnostics);

enum content_scope {
    CONTENT_ALL,
    CONTENT_OFFERED /* files that only the installed side has do not count */
};

/* Finds the files that only one side has, or that differ. False, with errno, on failure. */
bool content_compare(struct arena *arena, const char *installed, const char *offered,
                     enum content_scope scope, struct name_sample *differences);

/* A digest of the names and bytes below a path, or of the file there. NULL on failure. */
const char *content_digest(struct arena *arena, const char *path);

struct content_file {
    const char *path; /* below the top of its tree */
    const char *digest;
};

struct content_files {
    VECTOR_OF(struct content_file);
};

/* The same for a directory, and lists its files on the way, less those of version control. */
const char *content_list(struct arena *arena, const char *path, struct content_files *files);

/* The SHA-256 of a file's bytes. That of a link stands for its target's name. */
bool content_digest_entry(const struct subtree_entry *entry, struct digest *digest);

/* Whether a relative path is, or passes through, CVS, .git or the like. */
bool content_is_version_control(const char *path);

#endif
