/* What the change_*.c files share. */
#ifndef REPOSITORY_CHANGE_CHANGE_INTERNAL_H
#define REPOSITORY_CHANGE_CHANGE_INTERNAL_H

#include "repository/change/change.h"

void change_log(struct change *change, const char *format, ...) PRINTF_LIKE(2, 3);

/* The path of a file of the repository that is being changed. */
const char *change_path(const struct change *change, const char *relative);

/* "io/lamp/v1" */
const char *change_version_directory(const struct change *change,
                                     const struct package_record *package, const char *version);

/* Adds a name, and a version unless that is NULL, to the change's title in the history. */
void change_note_subject(struct change *change, const char *name, const char *version);

/* Goes on with this as the text of ecos.db. */
bool change_set_database(struct change *change, struct span raw);
/* Makes the edits so far part of the records, so that those records can be edited again. */
bool change_reread_database(struct change *change);

/* Like inventory_find, but a package that only a later entry of the search path has is an error. */
const struct package_record *change_find_own_package(struct change *change,
                                                     const char *name_or_alias);
bool change_refuse_later_layer(struct change *change, const char *title, struct place place);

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

/* Has the known record take the aliases and the description of a newer version's. */
void change_refresh_record(struct change *change, const struct package_record *known,
                           const struct database_file *offered,
                           const struct package_record *package);

bool change_install_files(struct change *change, const struct distribution *distribution);

/* Has the prepared files become a version's directory, with a receipt. */
bool change_put_version(struct change *change, const char *prepared, const char *directory,
                        struct origin origin);
bool change_put_receipt(struct change *change, const char *directory,
                        const struct receipt *receipt);
/* For a version that is installed just as this origin has it. */
bool change_renew_receipt(struct change *change, const char *directory, struct origin origin);
void change_drop_receipt(struct change *change, const char *directory);
/* A damaged receipt counts as none, so that it blocks no change. */
struct receipt change_receipt(const struct change *change, const char *directory);

/* The files of a version that differ from its receipt: all, or those that `overlay` has too. */
struct name_sample change_edits(const struct change *change, const char *directory,
                                const char *overlay);
void change_warn_of_edits(struct change *change, const char *directory, const char *overlay);

#endif
