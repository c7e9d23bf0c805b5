/* What the change_*.c files share. */
#ifndef REPOSITORY_CHANGE_CHANGE_INTERNAL_H
#define REPOSITORY_CHANGE_CHANGE_INTERNAL_H

#include "repository/change/change.h"

void change_log(struct change *change, const char *format, ...) PRINTF_LIKE(2, 3);

/* The path of a file of the repository that is being changed. */
const char *change_path(const struct change *change, const char *relative);

/* A later entry of the search path with this package and, unless it is NULL, version; or NULL. */
const struct database_file *change_later_layer_with(const struct change *change, const char *name,
                                                    const char *version);

/* Reports a record that cannot be edited, and returns false. */
bool change_refuse_computed(struct change *change, const char *name, struct place place);

/*
 * Appends the records that are new, and gives known targets the packages that they lack. A merge
 * lets in names of unknown packages, and records that a later entry of the search path has too.
 */
bool change_take_records(struct change *change, const struct database_file *offered, bool is_merge);

/*
 * Takes unknown packages, and `leaving`, out of the installed targets. A target that cannot be
 * edited is an error if it names `leaving`, or if that is NULL; otherwise it is a warning.
 */
bool change_prune(struct change *change, const char *leaving);

/* Where a path of the repository is, or would be, once links are resolved. */
const char *change_resolve(const struct change *change, const char *relative);
void change_list_claims(struct change *change);

/*
 * Names, in a clause, a version that is a link to `place` or below it; NULL if there is none. Those
 * of the package `leaving` do not count, unless that is NULL.
 */
const char *change_link_into(const struct change *change, const char *place, const char *leaving);

/* The package other than `package` in whose version directory `place` lies, or NULL. */
const struct package_record *change_enclosing_package(const struct change *change,
                                                      const struct package_record *package,
                                                      const char *place);
/* The package other than `package` whose directory is `place`, or with `or_below` lies in it. */
const struct package_record *change_other_package_at(const struct change *change,
                                                     const struct package_record *package,
                                                     const char *place, bool or_below);

/* Refuses a path whose directory a link leads out of the repository. */
bool change_check_inside(struct change *change, const char *relative);

/* Refuses a version directory that would lie outside, or meddle with another package's files. */
bool change_check_version_place(struct change *change, const struct package_record *package,
                                const char *directory);

#endif
