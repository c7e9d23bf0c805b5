/*
 * A change to a repository's files and ecos.db that happens whole or not at all.
 *
 * Files are prepared in the staging directory, and nothing else changes until the commit.
 * journal.h tells how that survives a crash, and history.h where the files go that a change takes
 * out. Paths in the repository are relative to its root.
 */
#ifndef REPOSITORY_TRANSACTION_TRANSACTION_H
#define REPOSITORY_TRANSACTION_TRANSACTION_H

#include "repository/transaction/history.h"
#include "repository/transaction/journal.h"
#include "repository/transaction/lock.h"
#include "support/table.h"

struct transaction {
    struct journal journal;
    struct lock lock;
    struct words effects; /* what it is to do, as in "install io/lamp/v1" */
    bool dry_run;
    bool is_final;              /* the history does not get it, so what it takes out is deleted */
    struct history_entry entry; /* the caller gives it a title; the rest is private */
    struct table staged;        /* the paths that are to be put in place ... */
    struct table above_staged;  /* ... and the directories that hold them */
    struct table put;           /* the paths of the JOURNAL_PUT steps */
    unsigned scratches;
    bool owns_stage; /* it is ours to remove */
};

/*
 * Takes the lock, and undoes or finishes what an interrupted transaction left. A dry run does
 * neither: it stages in a temporary directory, and commits nothing. Call transaction_end in any
 * case.
 */
bool transaction_begin(struct transaction *transaction, struct arena *arena, const char *root,
                       bool dry_run, struct diagnostics *diagnostics);
void transaction_end(struct transaction *transaction);

/* A new, free name in the staging directory, where files can be prepared. */
const char *transaction_scratch(struct transaction *transaction);

/*
 * Has a prepared file or directory become `path`, in place of what is there, or with any parents
 * that are missing. `digest` is its content_digest, or NULL if the caller does not have that.
 */
bool transaction_put(struct transaction *transaction, const char *prepared, const char *path,
                     const char *digest);
/* Where the content is that an earlier transaction_put gave for this path, or NULL. */
const char *transaction_staged(const struct transaction *transaction, const char *path);

enum { ALL_PARENTS = 9999 };

/* Removes a path before ecos.db changes. */
void transaction_take(struct transaction *transaction, const char *path);
/* Removes a path after ecos.db has changed, and up to that many parents that this leaves empty. */
void transaction_drop(struct transaction *transaction, const char *path, unsigned parents);

/* `database` is the new ecos.db, or NULL to keep it. After a failure nothing has changed. */
bool transaction_commit(struct transaction *transaction, const struct span *database);

#endif
