#include "repository/transaction/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "repository/transaction/history.h"
#include "repository/transaction/relocate.h"
#include "support/path.h"
#include "support/subtree.h"
#include "support/table.h"

/* Then, for each step: its letter and path, a NUL, its detail, a NUL. */
static const char heading[] = "cdlkit journal 1\n";

const char *journal_file(const struct journal *journal, const char *name)
{
    return path_join(journal->arena, journal->stage, name);
}

const char *journal_new_path(const struct journal *journal, const char *path)
{
    return path_join(journal->arena, journal_file(journal, "new"), path);
}

bool journal_make_directory(const struct journal *journal, const char *top, const char *path)
{
    const char *directory = path_tidy(journal->arena, path_join(journal->arena, top, path));
    if (!path_is_within(path, STATE_DIRECTORY) || file_is_directory(directory))
        return directory_make(directory);
    struct stat root;
    if (!journal_make_directory(journal, top, path_directory(journal->arena, path)) ||
        stat(journal->root, &root) != 0)
        return false;
    root.st_mode |= S_IRWXU; /* the root of a dry run may be read-only */
    return mkdir(directory, 0777) == 0 && relocate_imitate(directory, &root);
}

bool journal_fail(const struct journal *journal, const char *action, const char *path)
{
    int cause = errno;
    report_errno(journal->diagnostics, action, path);
    errno = cause;
    return false;
}

static bool flush(const struct journal *journal, const char *path, int (*how)(int))
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    /* Some file systems cannot sync a directory, and have no need to. */
    return (descriptor >= 0 &&
            file_close_after(descriptor, how(descriptor) == 0 || errno == EINVAL)) ||
           journal_fail(journal, "sync", path);
}

bool journal_sync(const struct journal *journal, const char *path)
{
    return flush(journal, path, fsync);
}

enum { MOST_SINGLE_SYNCS = 32 };

struct sync_list {
    struct arena *arena;
    struct words paths;
};

static enum walk list_for_sync(void *data, const struct subtree_entry *entry)
{
    struct sync_list *list = data;
    if (entry->is_link)
        return WALK_ON;
    if (!(entry->is_directory || file_is_regular(entry->path)) || access(entry->path, R_OK) != 0)
        return WALK_FAILED;
    vector_push(list->arena, &list->paths, arena_copy(list->arena, entry->path));
    return list->paths.count <= MOST_SINGLE_SYNCS ? WALK_ON : WALK_FAILED;
}

/*
 * For many files, one sync of the whole file system is far quicker, and it reaches those that
 * cannot be opened. A few are synced singly, so as not to wait for whatever else is being written.
 */
static bool sync_staged_files(const struct journal *journal)
{
    struct sync_list list = {.arena = journal->arena};
    const char *fresh = journal_file(journal, "new");
    if (file_exists(fresh) && !subtree_walk(fresh, list_for_sync, &list))
        return flush(journal, journal->stage, syncfs);
    FOR_EACH (path, list.paths)
        if (!journal_sync(journal, *path))
            return false;
    return (!list.paths.count || journal_sync(journal, fresh)) &&
           journal_sync(journal, journal->stage);
}

bool journal_write(const struct journal *journal)
{
    struct buffer text = {0};
    buffer_add(&text, heading);
    FOR_EACH (step, journal->steps)
        buffer_format(&text, "%c%s%c%s%c", step->kind, step->path, '\0', step->detail, '\0');
    const char *path = journal_file(journal, "journal");
    bool written =
        sync_staged_files(journal) &&
        (file_replace(path, buffer_span(&text), PRECIOUS) || journal_fail(journal, "write", path));
    buffer_free(&text);
    return written && journal_sync(journal, journal->stage) && journal_sync(journal, journal->root);
}

static bool parse(struct journal *journal, const char *at, const char *end)
{
    if (!text_starts_with(at, heading))
        return false;
    for (at += strlen(heading); at < end;) {
        const char *detail = at + strlen(at) + 1;
        if (detail >= end || !*at || !strchr("PRTDK", *at) ||
            !history_path_is_safe(journal->arena, at + 1))
            return false;
        vector_push(journal->arena, &journal->steps,
                    (struct journal_step){(enum journal_step_kind)at[0], at + 1, detail});
        at = detail + strlen(detail) + 1;
    }
    return true;
}

bool journal_read(struct journal *journal)
{
    const char *path = journal_file(journal, "journal");
    struct buffer content = {0};
    bool read = file_read(path, &content) || journal_fail(journal, "read", path);
    struct span text = buffer_finish_span(&content, journal->arena);
    if (!read || parse(journal, text.at, text.at + text.length))
        return read;
    report_error(journal->diagnostics, IN_FILE(path),
                 "the journal is damaged, or was written by a later version");
    return report_hint(journal->diagnostics, "check the repository by hand, then delete %s",
                       journal->stage);
}

/* The names that a step moves between. */
struct places {
    const char *live;
    const char *fresh;
    const char *old;
    const char *part;
};

static struct places places_of(const struct journal *journal, const struct journal_step *step)
{
    const char *old =
        arena_format(journal->arena, "%s/old/%td", journal->stage, step - journal->steps.at);
    return (struct places){path_join(journal->arena, journal->root, step->path),
                           journal_new_path(journal, step->path), old,
                           text_concatenate(journal->arena, old, ".part")};
}

static bool follows_commit(const struct journal_step *step)
{
    return step->kind == JOURNAL_DROP || step->kind == JOURNAL_KEEP;
}

static bool exchange(struct places places)
{
    return renameat2(AT_FDCWD, places.fresh, AT_FDCWD, places.live, RENAME_EXCHANGE) == 0;
}

static bool take_out(struct places places)
{
    if (!file_name_is_taken(places.part)) {
        if (rename(places.live, places.old) == 0)
            return true;
        if (errno != EXDEV)
            return false;
    }
    return (!file_name_is_taken(places.live) || relocate_move(places.live, places.part)) &&
           rename(places.part, places.old) == 0;
}

static bool put_back(struct places places)
{
    const char *taken = file_name_is_taken(places.old) ? places.old : places.part;
    return !file_name_is_taken(taken) || relocate_move(taken, places.live);
}

static bool apply(const struct journal_step *step, struct places places)
{
    if (step->kind == JOURNAL_PUT)
        return rename(places.fresh, places.live) == 0;
    if (step->kind == JOURNAL_TAKE)
        return take_out(places);
    if (exchange(places))
        return true;
    /* NFS cannot exchange, nor overlayfs a lower directory. There the name is free for a moment. */
    return (errno == EINVAL || errno == ENOSYS || errno == EXDEV) && take_out(places) &&
           rename(places.fresh, places.live) == 0;
}

static bool undo(struct arena *arena, const struct journal_step *step, struct places places)
{
    if (step->kind != JOURNAL_TAKE && !file_name_is_taken(places.fresh) &&
        !relocate_move(places.live, places.fresh) && errno != ENOENT)
        return false;
    if (step->kind != JOURNAL_REPLACE || file_name_is_taken(places.old) ||
        file_name_is_taken(places.part))
        return put_back(places);
    const char *digest = content_digest(arena, places.fresh);
    return digest && (text_equal(digest, step->detail) || exchange(places));
}

static bool drop_parents(const struct journal *journal, const struct journal_step *step)
{
    unsigned long left = *step->detail ? strtoul(step->detail, NULL, 10) : ULONG_MAX;
    for (const char *path = step->path; left && strchr(path, '/'); left--) {
        path = path_directory(journal->arena, path);
        if (rmdir(path_join(journal->arena, journal->root, path)) != 0 && errno != ENOENT)
            return !relocate_error_may_pass(errno);
    }
    return true;
}

/* Files that will never move do no harm where they are, since ecos.db no longer leads to them. */
static bool drop(const struct journal *journal, const struct journal_step *step,
                 struct places places)
{
    if (file_name_is_taken(places.old) || take_out(places) || errno == ENOENT)
        return drop_parents(journal, step);
    if (relocate_error_may_pass(errno))
        return false;
    report_warning(journal->diagnostics, IN_FILE(places.live),
                   "the files stay, since they cannot be moved: %s", strerror(errno));
    return put_back(places);
}

static bool finish(const struct journal *journal, const struct journal_step *step,
                   struct places places)
{
    const char *old = journal_file(journal, "old");
    switch (step->kind) {
    case JOURNAL_REPLACE: /* an exchange has left the old content where the new one was */
        return !file_name_is_taken(places.fresh) || relocate_move(places.fresh, places.old);
    case JOURNAL_DROP:
        return drop(journal, step, places);
    case JOURNAL_KEEP:
        return !file_exists(old) ||
               (journal_sync(journal, old) &&
                journal_make_directory(journal, journal->root, HISTORY_DIRECTORY) &&
                relocate_move(old, places.live));
    default:
        return true;
    }
}

/* Syncs the directories in which the steps have changed a name, or the nearest that are left. */
static bool sync_steps(const struct journal *journal, bool after_commit)
{
    struct table done = {0};
    FOR_EACH (step, journal->steps) {
        if (follows_commit(step) != after_commit)
            continue;
        const char *directory = places_of(journal, step).live;
        do
            directory = path_directory(journal->arena, directory);
        while (!file_exists(directory));
        if (table_add(journal->arena, &done, directory) && !journal_sync(journal, directory))
            return false;
    }
    return true;
}

bool journal_apply(const struct journal *journal)
{
    FOR_EACH (step, journal->steps) {
        struct places places = places_of(journal, step);
        if (!follows_commit(step) && !apply(step, places))
            return journal_fail(journal, step->kind == JOURNAL_TAKE ? "remove" : "install",
                                places.live);
    }
    return sync_steps(journal, false);
}

bool journal_undo(const struct journal *journal)
{
    for (size_t i = journal->steps.count; i--;) {
        const struct journal_step *step = &journal->steps.at[i];
        struct places places = places_of(journal, step);
        if (!follows_commit(step) && !undo(journal->arena, step, places))
            return journal_fail(journal, "undo the change", places.live);
    }
    return sync_steps(journal, false);
}

bool journal_finish(const struct journal *journal)
{
    FOR_EACH (step, journal->steps) {
        struct places places = places_of(journal, step);
        if (!finish(journal, step, places))
            return journal_fail(journal, "finish the change", places.live);
    }
    return sync_steps(journal, true);
}
