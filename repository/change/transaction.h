/*
 * A change to a repository's files and ecos.db that happens whole or not at all.
 *
 * Files are prepared in the staging directory, and nothing else changes until the commit.
 * journal.h tells how that survives a crash. Paths in the repository are relative to its root.
 */
#ifndef REPOSITORY_CHANGE_TRANSACTION_H
#define REPOSITORY_CHANGE_TRANSACTION_H

#include "repository/change/journal.h"
#include "repository/change/lock.h"
#include "support/table.h"

struct transaction {
    struct journal journal;
    struct lock lock;
    struct table put;     /* the paths of the JOURNAL_PUT steps */
    struct words effects; /* what it is to do, as in "install io/lamp/v1" */
    bool dry_run;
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

/* A free name in the staging directory, where files can be prepared. */
const char *transaction_scratch(const struct transaction *transaction);

/* Has a prepared file or directory become `path`, which must be free, with any missing parents. */
bool transaction_put(struct transaction *transaction, const char *prepared, const char *path);
/* The same, in place of something with other content. */
bool transaction_replace(struct transaction *transaction, const char *prepared, const char *path);
/* Removes a path before ecos.db changes. */
void transaction_take(struct transaction *transaction, const char *path);
/* Removes a path that ecos.db no longer leads to, and the parents that this leaves empty. */
void transaction_drop(struct transaction *transaction, const char *path);

/* `database` is the new ecos.db, or NULL to keep it. After a failure nothing has changed. */
bool transaction_commit(struct transaction *transaction, const struct span *database);

/* Whether a transaction has left its journal behind, and none is running. */
bool transaction_was_interrupted(struct arena *arena, const char *root);

#endif
