/*
 * Changes to the first repository of a search path.
 *
 * Between change_begin and change_commit, one of the operations below checks everything and stages
 * what is needed. Nothing in the repository is touched before the commit.
 */
#ifndef REPOSITORY_CHANGE_CHANGE_H
#define REPOSITORY_CHANGE_CHANGE_H

#include "repository/change/transaction.h"
#include "repository/database/inventory.h"
#include "repository/epk/epk.h"

/* What becomes of a target that names an unknown package. */
enum orphans {
    ORPHANS_USUAL, /* `add` drops a new target; other changes keep a target */
    ORPHANS_KEPT,  /* it stays, less that package */
    ORPHANS_REMOVED
};

struct change_settings {
    bool dry_run;
    bool force; /* versions and templates that differ are replaced */
    enum orphans orphans;
    struct progress progress;
};

/* Where an installed record's directory really is, with links resolved. */
struct claim {
    const struct package_record *package;
    const char *place;
};

struct change {
    struct repository_context context;
    struct change_settings settings;
    struct transaction transaction;
    struct inventory inventory;     /* as it was at the start */
    struct database_file *database; /* its first layer, which takes the edits */
    struct words log;               /* what is done, a line each */
    const char *real_root;          /* the rest is private */
    VECTOR(struct claim) claims;
};

/* Takes the lock, then reads the databases. Call change_end whatever this returns. */
bool change_begin(struct change *change, struct repository_context context, const char *search_path,
                  struct change_settings settings);
/* The same for one directory, which need not have an ecos.db yet. */
bool change_begin_in(struct change *change, struct repository_context context, const char *root,
                     struct change_settings settings);
bool change_commit(struct change *change);
void change_end(struct change *change);

/* The distribution must have been unpacked in the transaction's scratch directory, and examined. */
bool change_add(struct change *change, const struct epk *epk);

/* Only has the distribution's licence, if it has one, replace any pkgadd.txt in the repository. */
bool change_extract_license(struct change *change, const struct epk *epk);

/* `version` is NULL for the whole package. */
bool change_remove(struct change *change, const char *name_or_alias, const char *version);

/* Takes over the records and files that another repository has and this one lacks. */
bool change_merge(struct change *change, const char *directory);

/* Takes unknown packages out of the targets. */
bool change_clean(struct change *change);

/* Brings ecos.db up to date with the pkgadd.db beside it. */
bool change_register(struct change *change);

/* Makes a repository: a copy of `model`, or an empty one if that is NULL. */
bool change_init(struct change *change, const char *model);

/* Starts a package from a skeleton: an unpacked distribution with placeholders. */
bool change_create(struct change *change, const char *skeleton, const char *name,
                   const char *directory, const char *version);

#endif
