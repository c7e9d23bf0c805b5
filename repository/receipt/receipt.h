/*
 * A receipt says where an installed version came from, and what its files held then. Version
 * control's own folders are no part of it. Reading one needs nettle, but not libarchive.
 */
#ifndef REPOSITORY_RECEIPT_RECEIPT_H
#define REPOSITORY_RECEIPT_RECEIPT_H

#include "repository/database/inventory.h"
#include "repository/epk/content.h"
#include "support/buffer.h"

/* What ecosadmin keeps at the top of a repository. */
#define STATE_DIRECTORY ".ecosadmin"
#define RECEIPT_DIRECTORY STATE_DIRECTORY "/receipts"

/* Any of these may be NULL, and for an adopted version all are. */
struct origin {
    const char *location; /* a path, or a URL without a password */
    const char *sha256;   /* of the distribution */
    const char *source;   /* the name of the index that offered it */
    const char *key;      /* the public key that signed that index */
};

struct receipt {
    bool exists;
    struct origin origin;
    struct words bases; /* the locations of what `add --update` laid it over, oldest first */
    struct content_files files;
};

/* The receipt's path below the top of a repository, for a version such as "io/lamp/v1". */
const char *receipt_path(struct arena *arena, const char *directory);

/*
 * The versions of a record in that layer, newest first: each folder with the package's script, and
 * each name with a receipt, even if its script or its whole folder has been deleted.
 */
struct words receipt_versions(const struct database_file *layer,
                              const struct package_record *package);

/* A missing receipt is no failure. A damaged one is reported, and then does not exist either. */
bool receipt_read(struct receipt *receipt, struct arena *arena, const char *root,
                  const char *directory, struct diagnostics *diagnostics);
void receipt_print(struct buffer *out, const struct receipt *receipt);

enum receipt_verdict { RECEIPT_CHANGED, RECEIPT_ADDED, RECEIPT_DELETED, RECEIPT_VERSION_CONTROL };

struct receipt_difference {
    const char *path; /* below the version's directory */
    enum receipt_verdict verdict;
};

struct receipt_differences {
    VECTOR_OF(struct receipt_difference);
};

/*
 * Compares the version at `path` with its receipt, and gives the differences in the order of their
 * names. Version control's folders are among them only on request. Reports what it cannot read.
 */
bool receipt_compare(const struct receipt *receipt, struct arena *arena, const char *path,
                     bool with_version_control, struct receipt_differences *differences,
                     struct diagnostics *diagnostics);
/* "changed", "added", "deleted" or "version control" */
const char *receipt_verdict_name(enum receipt_verdict verdict);

#endif
