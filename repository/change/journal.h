/*
 * The steps of a transaction, kept on disk so that the next one can undo or finish them.
 *
 * Every step is one rename between the repository and the staging directory, so a reader sees a
 * directory whole or not at all. Whether a step has been made can be told from the files alone.
 *
 *     STAGE/journal    the steps; once it is there, the repository may have been touched
 *     STAGE/pending    the new ecos.db, or an empty file; the change counts once it is gone
 *     STAGE/new/PATH   what is to become PATH
 *     STAGE/old/N      what step N took out
 */
#ifndef REPOSITORY_CHANGE_JOURNAL_H
#define REPOSITORY_CHANGE_JOURNAL_H

#include "support/diagnostics.h"
#include "support/vector.h"

/* The values are the letters in the journal. */
enum journal_step_kind {
    JOURNAL_PUT = 'P', /* before the commit: brings in a path that is free */
    JOURNAL_REPLACE =
        'R',            /* before the commit: exchanges a path for another of different content */
    JOURNAL_TAKE = 'T', /* before the commit: takes a path out */
    JOURNAL_DROP = 'D'  /* after it: takes a path out, then the parents that this leaves empty */
};

struct journal_step {
    enum journal_step_kind kind;
    const char *path;   /* below the root */
    const char *digest; /* for JOURNAL_REPLACE, of the new content; otherwise empty */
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
