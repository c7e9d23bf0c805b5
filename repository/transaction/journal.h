/*
 * The steps of a transaction, kept on disk so that the next one can undo or finish them.
 *
 * Every step is one rename between the repository and the staging directory, so a reader sees a
 * directory whole or not at all. Only where a directory cannot be renamed do its files go one by
 * one. How far a step has come can be told from the files alone.
 *
 *     STAGE/journal    the steps; once it is there, the repository may have been touched
 *     STAGE/pending    the new ecos.db, or an empty file; the change counts once it is gone
 *     STAGE/new/PATH   what is to become PATH
 *     STAGE/old/N      what step N took out; it is N.part while files are still moving there
 */
#ifndef REPOSITORY_TRANSACTION_JOURNAL_H
#define REPOSITORY_TRANSACTION_JOURNAL_H

#include "support/diagnostics.h"
#include "support/vector.h"

/* The values are the letters in the journal. */
enum journal_step_kind {
    /* Before the commit: */
    JOURNAL_PUT = 'P',     /* brings in a path that is free */
    JOURNAL_REPLACE = 'R', /* exchanges a path for another; `detail` is the new content's digest */
    JOURNAL_TAKE = 'T',    /* takes a path out */
    /* After it: */
    JOURNAL_DROP = 'D', /* the same, then the emptied parents; `detail` may limit their number */
    JOURNAL_KEEP = 'K'  /* moves STAGE/old to the path, in the history; it is the last step */
};

struct journal_step {
    enum journal_step_kind kind;
    const char *path; /* below the root */
    const char *detail;
};

struct journal {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *root;
    const char *stage;
    VECTOR(struct journal_step) steps;
};

/* STAGE/NAME, and STAGE/new/PATH. */
const char *journal_file(const struct journal *journal, const char *name);
const char *journal_new_path(const struct journal *journal, const char *path);

/*
 * Makes TOP/PATH and its parents. Those below .ecosadmin get the root's mode and owner, so that
 * whoever may change the repository may change them. False, with errno, on failure.
 */
bool journal_make_directory(const struct journal *journal, const char *top, const char *path);

/* Like report_errno, but leaves errno as it is. So do all the functions below when they fail. */
bool journal_fail(const struct journal *journal, const char *action, const char *path);

/* Writes the journal. It, and all that has been staged, is on the disk when this returns. */
bool journal_write(const struct journal *journal);
bool journal_read(struct journal *journal);

/* Each may be cut short, and the last two run again. Their effect is on the disk on return. */
bool journal_apply(const struct journal *journal);
bool journal_undo(const struct journal *journal);
bool journal_finish(const struct journal *journal);

/* Waits until a file, or the names in a directory, are on the disk. */
bool journal_sync(const struct journal *journal, const char *path);

#endif
