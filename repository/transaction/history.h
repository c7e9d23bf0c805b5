/*
 * The changes that can be undone. Each is a numbered directory, which git ignores:
 *
 *     .ecosadmin/history/N/change     what the change did; without it, the rest is waste
 *     .ecosadmin/history/N/ecos.db    the database as it was, if the change edited it
 *     .ecosadmin/history/N/K          what step K of its journal took out of the repository
 */
#ifndef REPOSITORY_TRANSACTION_HISTORY_H
#define REPOSITORY_TRANSACTION_HISTORY_H

#include <sys/stat.h>

#include "repository/receipt/receipt.h"

#define HISTORY_DIRECTORY STATE_DIRECTORY "/history"
#define HISTORY_RECORD "change"

enum { HISTORY_LENGTH = 20 };

enum history_action { HISTORY_INSTALL, HISTORY_REPLACE, HISTORY_REMOVE };

struct history_item {
    enum history_action action;
    const char *path;
    const char *digest;   /* content_digest of what came in; NULL for a removal */
    unsigned step;        /* names what went out; not for an installation */
    unsigned new_parents; /* how many directories were made for an installation */
};

/* A directory above something that was removed, which may have gone with it. */
struct history_parent {
    const char *path;
    mode_t mode;
    uid_t owner;
    gid_t group;
};

struct history_entry {
    unsigned number;
    const char *directory; /* below the top of the repository */
    const char *time;      /* as in 2020-01-31T12:00:00Z */
    const char *title;     /* "remove CYGPKG_LAMP" */
    const char *database;  /* the SHA-256 of ecos.db afterwards; NULL if that was not edited */
    VECTOR(struct history_item) items;
    VECTOR(struct history_parent) parents;
};

struct history {
    VECTOR_OF(struct history_entry);
};

/* Finds the entries, newest first. Only `number` and `directory` are filled in. */
bool history_list(struct history *history, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics);
/* Fills in the rest. */
bool history_read(struct history_entry *entry, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics);
void history_print(struct buffer *out, struct arena *arena, const struct history_entry *entry);

/* The directory for one more entry, below the top. */
const char *history_next_directory(struct arena *arena, const char *root);

/* Deletes all but the newest entries. What cannot be deleted is left, with a warning. */
void history_trim(struct arena *arena, const char *root, size_t kept,
                  struct diagnostics *diagnostics);

/* Whether a change may touch this path: none outside, and no dot file at the top but our own. */
bool history_path_is_safe(struct arena *arena, const char *path);

/* "install", "replace" or "remove" */
const char *history_action_name(enum history_action action);

#endif
