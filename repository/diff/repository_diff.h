/*
 * Comparing two repositories by meaning, as far as that takes no CDL. Files are compared as
 * file_diff.h says. Where each side has one version of a package or template, its name does not
 * count. In each difference, a side is NULL if the thing is not there.
 */
#ifndef REPOSITORY_DIFF_REPOSITORY_DIFF_H
#define REPOSITORY_DIFF_REPOSITORY_DIFF_H

#include "repository/database/inventory.h"
#include "repository/database/repository.h"
#include "repository/diff/file_diff.h"

struct field_difference {
    const char *field; /* as in the record: "alias", "packages", "set_value" */
    const char *before;
    const char *after;
};

struct field_differences {
    VECTOR_OF(struct field_difference);
};

struct version_diff {
    const struct package_version *before;
    const struct package_version *after;
    struct file_differences files;
};

struct package_diff {
    const char *name;
    const struct package *before;
    const struct package *after;
    struct field_differences fields;
    VECTOR(struct version_diff) versions; /* only those that differ */
};

struct target_diff {
    const char *name;
    const struct target_record *before;
    const struct target_record *after;
    struct field_differences fields;
};

struct template_diff {
    const char *name;
    const struct template_version *before;
    const struct template_version *after;
    const char *text; /* of `after`, with its packages' versions named as `before` names them */
    struct field_differences fields;
};

/* A file in pkgconf/ or classes/. */
struct shared_file_diff {
    const char *name; /* below the top */
    const char *before;
    const char *after;
};

/* One side: a repository or a search path. */
struct diff_side {
    struct inventory inventory;
    struct repository *repository;
};

struct repository_diff {
    struct repository_context context;
    struct diff_side before, after;
    VECTOR(struct package_diff) packages;
    VECTOR(struct target_diff) targets;
    VECTOR(struct template_diff) templates;
    VECTOR(struct shared_file_diff) files;
    struct words renamed; /* the packages whose only version has another name */
};

/* Takes two search paths. Call repository_diff_free whatever this returns. */
bool repository_diff_read(struct repository_diff *diff, struct repository_context context,
                          const char *before, const char *after);
void repository_diff_free(struct repository_diff *diff);

bool repository_diff_is_empty(const struct repository_diff *diff);

/* The name that `before` has for a version of `after`. */
const char *repository_diff_name_before(const struct repository_diff *diff,
                                        const struct package_version *version);

struct field_differences package_records_compare(struct arena *arena,
                                                 const struct package_record *before,
                                                 const struct package_record *after);
struct field_differences target_records_compare(struct arena *arena,
                                                const struct target_record *before,
                                                const struct target_record *after);

#endif
