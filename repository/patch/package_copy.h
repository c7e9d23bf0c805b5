/*
 * A changed copy of a package, which stands in for it so that the repository is never written.
 * The files are read into memory, changed there, and written below a root of their own.
 */
#ifndef REPOSITORY_PATCH_PACKAGE_COPY_H
#define REPOSITORY_PATCH_PACKAGE_COPY_H

#include "support/diagnostics.h"
#include "support/text.h"

struct package_file {
    const char *name; /* below the package's top */
    struct span content;
    bool is_executable;
};

struct package_files {
    VECTOR_OF(struct package_file);
};

/*
 * Appends all but the records of version control, and reads through links. Every file and directory
 * that is read is appended to `inputs`, unless that is NULL.
 */
bool package_files_read(struct package_files *files, const char *top, struct words *inputs,
                        struct arena *arena, struct diagnostics *diagnostics);

/* Writes them to a directory that holds nothing else. */
bool package_files_write(struct package_files files, const char *top, struct arena *arena,
                         struct diagnostics *diagnostics);

struct package_copy {
    const char *root;          /* absolute, and for this copy alone */
    const char *directory;     /* of the package, below either root */
    const char *original_root; /* its other packages are linked into `root`; it may be NULL */
    struct package_files files;
};

/*
 * Brings the copy on disk up to date, and touches only what differs. Its files are read-only. One
 * that has been edited all the same is kept in ROOT.edited, with a warning.
 */
bool package_copy_update(const struct package_copy *copy, struct diagnostics *diagnostics);

#endif
