/*
 * Changes to the first repository of a search path.
 *
 * Between change_begin and change_commit, one of the operations below checks everything and stages
 * what is needed. Nothing in the repository is touched before the commit.
 */
#ifndef REPOSITORY_CHANGE_CHANGE_H
#define REPOSITORY_CHANGE_CHANGE_H

#include "repository/database/inventory.h"
#include "repository/epk/epk.h"
#include "repository/transaction/transaction.h"

/* What becomes of a target that names an unknown package. */
enum orphans {
    ORPHANS_USUAL, /* `add` drops a new target; other changes keep a target */
    ORPHANS_KEPT,  /* it stays, less that package */
    ORPHANS_REMOVED
};

struct change_settings {
    const char *command; /* what the history calls the change, such as "add" */
    bool dry_run;
    bool force;     /* versions and templates that differ are replaced ... */
    bool update;    /* ... or have the new files laid over them ... */
    bool keep_ours; /* ... or, in a merge, stay as they are */
    enum orphans orphans;
    bool quiet_orphans; /* nothing is said of a new target that is dropped */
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
    bool loses_package;             /* it removes one that no later entry of the search path has */
    struct words subjects;          /* the rest is private; these go in the history's title */
    struct span database_on_disk;
    const char *real_root;
    VECTOR(struct claim) claims;
    struct alias_index aliases;
    struct table arriving;      /* the names of the packages whose records are being offered */
    struct table newest;        /* from such a name to the newest version taken so far */
    struct table offered_paths; /* the versions and template files taken so far */
};

struct distribution {
    const char *file;
    struct origin origin; /* without a location, its versions get no receipt */
    struct epk epk;
};

struct distributions {
    VECTOR_OF(struct distribution);
};

/* Takes the lock, then reads the databases. Call change_end whatever this returns. */
bool change_begin(struct change *change, struct repository_context context, const char *search_path,
                  struct change_settings settings);
/* The same for one directory, which need not have an ecos.db yet. */
bool change_begin_in(struct change *change, struct repository_context context, const char *root,
                     struct change_settings settings);
bool change_commit(struct change *change);
void change_end(struct change *change);

/*
 * For a dry run that is ready to commit: a temporary layer with the new ecos.db and the new files.
 * Put before the search path, it shows the result of an addition. NULL after an error.
 */
const char *change_preview(struct change *change);

/* Unpacks `file` in the stage, and fills in the origin's digest and, if it has none, its location.
 */
bool change_unpack(struct change *change, struct distribution *distribution);

/* They must have been unpacked and examined. Their order matters only where they disagree. */
bool change_add(struct change *change, struct distributions distributions);

/* Only has the distribution's licence, if it has one, replace any pkgadd.txt in the repository. */
bool change_extract_license(struct change *change, const struct epk *epk);

/* `version` is NULL for the whole package. */
bool change_remove(struct change *change, const char *name_or_alias, const char *version);

/* Takes over the records and files that another repository has and this one lacks. */
bool change_merge(struct change *change, const char *directory);

/* Copies a version, by default the newest, from a later entry of the search path to the first. */
bool change_fork(struct change *change, const char *name_or_alias, const char *version);

/* Writes receipts for the versions that have none: of these packages, or else of all. */
bool change_adopt(struct change *change, struct words names_or_aliases);

/* Takes back the newest change of the history, unless that would discard a later edit. */
bool change_undo(struct change *change);

/* Empties the history. It does so at once, and leaves nothing to commit. */
bool change_forget(struct change *change);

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
