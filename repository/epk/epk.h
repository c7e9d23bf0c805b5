/* Reading a distribution: the format's rules, as far as they need no repository. */
#ifndef REPOSITORY_EPK_EPK_H
#define REPOSITORY_EPK_EPK_H

#include "repository/database/database_file.h"
#include "repository/epk/progress.h"
#include "support/digest.h"
#include "support/table.h"

#define EPK_DATABASE "pkgadd.db"
#define EPK_LICENSE "pkgadd.txt"
#define EPK_BINARY_SUFFIX ".bin"

struct epk_version {
    const struct package_record *package;
    const char *name;
    const char *directory; /* below the top: "io/lamp/v1". Two packages may share one. */
    bool is_partial; /* only the installed version has the script, so this can only update that */
};

struct epk {
    const char *name;       /* for messages */
    const char *top;        /* the directory that holds its files */
    const char *repository; /* where it is to be installed, or NULL */
    struct digest sha256;   /* of the archive */
    struct span license;    /* `at` is NULL if there is none */
    struct database_file *database;
    VECTOR(struct epk_version) versions;
    struct table incomplete; /* the names of packages with a directory that lacks their script */
    struct words template_files; /* below the top */
};

/* Unpacks an archive into a new directory, `top`, and reads its licence. */
bool epk_unpack(struct epk *epk, struct repository_context context, const char *archive,
                const char *top, struct progress progress);

/*
 * Reads the records, finds the versions and templates, and brings their files to the form in which
 * they are installed. Reports every rule that is broken, and returns false if any is an error.
 */
bool epk_examine(struct epk *epk, struct repository_context context, struct progress progress);

/*
 * Reports a package of which the distribution has no version with its script. A package that
 * `has_files` in the repository may come as a bare record, with no directory of its own.
 */
bool epk_require_version(const struct epk *epk, const struct package_record *package,
                         bool has_files, struct diagnostics *diagnostics);

/* Reports faulty, repeated and dangerous records in a pkgadd.db. */
bool epk_check_records(const struct database_file *database, struct diagnostics *diagnostics);

/* Reports the first line of a licence that is too long, if any is. Returns whether none is. */
bool epk_check_license(struct span text, const char *name, enum severity severity,
                       struct diagnostics *diagnostics);

/* Whether macOS adds files of this name to archives. */
bool epk_is_litter(const char *name);

#endif
