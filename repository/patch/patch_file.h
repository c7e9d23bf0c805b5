/* Applying a unified diff to a directory, with GNU patch. */
#ifndef REPOSITORY_PATCH_PATCH_FILE_H
#define REPOSITORY_PATCH_PATCH_FILE_H

#include "support/diagnostics.h"

struct patch_file {
    const char *path;
    const char *name;    /* for messages: "the patch NAME does not apply" */
    const char *purpose; /* ends that message: " to CYGPKG_KERNEL v3_0" */
    /* If the diff's file names contain this directory, they start after it. It may be NULL. */
    const char *top;
};

/* Every hunk must match exactly. After a failure, the directory may be partly patched. */
bool patch_file_apply(struct patch_file file, const char *directory, struct arena *arena,
                      struct diagnostics *diagnostics);

#endif
