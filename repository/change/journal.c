#include "repository/change/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "repository/epk/content.h"
#include "support/path.h"
#include "support/subtree.h"
#include "support/table.h"

/* Then, for each step: its letter and path, a NUL, its digest, a NUL. */
static const char heading[] = "cdlkit journal 1\n";

const char *journal_file(const struct journal *journal, const char *name)
{
    return path_join(journal->arena, journal->stage, name);
}

const char *journal_new_path(const struct journal *journal, const char *path)
{
    return path_join(journal->arena, journal_file(journal, "new"), path);
}

static bool flush(const struct journal *journal, const char *path, int (*how)(int))
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    /* Some file systems cannot sync a directory, and have no need to. */
    return (descriptor >= 0 &&
            file_close_after(descriptor, how(descriptor) == 0 || errno == EINVAL)) ||
           report_errno(journal->diagnostics, "sync", path);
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
    if (!entry->is_link)
        vector_push(list->arena, &list->paths, arena_copy(list->arena, entry->path));
    return list->paths.count <= MOST_SINGLE_SYNCS ? WALK_ON : WALK_FAILED;
}

/*
 * For many files, one sync of the whole file system is far quicker. A few are synced singly, so as
 * not to wait for whatever else is being written there.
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
        buffer_format(&text, "%c%s%c%s%c", step->kind, step->path, '\0', step->digest, '\0');
    const char *path = journal_file(journal, "journal");
    bool written =
        sync_staged_files(journal) && (file_replace(path, buffer_span(&text), PRECIOUS) ||
                                       report_errno(journal->diagnostics, "write", path));
    buffer_free(&text);
    return written && journal_sync(journal, journal->stage) && journal_sync(journal, journal->root);
}

static bool parse(struct journal *journal, const char *at, const char *end)
{
    if (!text_starts_with(at, heading))
        return false;
    for (at += strlen(heading); at < end;) {
        const char *digest = at + strlen(at) + 1;
        if (digest >= end || !*at || !strchr("PRTD", *at))
            return false;
        struct journal_step step = {(enum journal_step_kind)at[0], at + 1, digest};
        if (!*step.path || *step.path == '.' || !path_stays_below(step.path))
            return false;
        vector_push(journal->arena, &journal->steps, step);
        at = digest + strlen(digest) + 1;
    }
    return true;
}

bool journal_read(struct journal *journal)
{
    const char *path = journal_file(journal, "journal");
    struct buffer content = {0};
    bool read = file_read(path, &content) || report_errno(journal->diagnostics, "read", path);
    struct span text = buffer_finish_span(&content, journal->arena);
    if (!read || parse(journal, text.at, text.at + text.length))
        return read;
    report_error(journal->diagnostics, IN_FILE(path),
                 "the journal is damaged, or was written by a later version");
    return report_hint(journal->diagnostics, "check the repository by hand, then delete %s",
                       journal->stage);
}

/* The three names that a step moves between. */
struct places {
    const char *live;
    const char *fresh;
    const char *old;
};

static struct places places_of(const struct journal *journal, const struct journal_step *step)
{
    return (struct places){
        path_join(journal->arena, journal->root, step->path),
        journal_new_path(journal, step->path),
        arena_format(journal->arena, "%s/old/%td", journal->stage, step - journal->steps.at),
    };
}

static bool exchange(struct places places)
{
    return renameat2(AT_FDCWD, places.fresh, AT_FDCWD, places.live, RENAME_EXCHANGE) == 0;
}

static bool apply(const struct journal_step *step, struct places places)
{
    if (step->kind == JOURNAL_PUT)
        return rename(places.fresh, places.live) == 0;
    if (step->kind == JOURNAL_TAKE)
        return rename(places.live, places.old) == 0;
    if (exchange(places))
        return true;
    /* NFS cannot exchange. There the name is free for a moment, but never half filled. */
    return (errno == EINVAL || errno == ENOSYS) && rename(places.live, places.old) == 0 &&
           rename(places.fresh, places.live) == 0;
}

static bool undo(struct arena *arena, const struct journal_step *step, struct places places)
{
    if (step->kind != JOURNAL_TAKE && !file_name_is_taken(places.fresh) &&
        rename(places.live, places.fresh) != 0 && errno != ENOENT)
        return false;
    if (file_name_is_taken(places.old))
        return rename(places.old, places.live) == 0;
    if (step->kind != JOURNAL_REPLACE)
        return true;
    const char *digest = content_digest(arena, places.fresh);
    return digest && (text_equal(digest, step->digest) || exchange(places));
}

static bool drop(const struct journal *journal, const struct journal_step *step,
                 struct places places)
{
    if (!file_name_is_taken(places.old) && rename(places.live, places.old) != 0 && errno != ENOENT)
        return false;
    for (const char *path = step->path; strchr(path, '/');) {
        path = path_directory(journal->arena, path);
        if (rmdir(path_join(journal->arena, journal->root, path)) != 0 && errno != ENOENT)
            return errno != ENOSPC && errno != EDQUOT && errno != EIO;
    }
    return true;
}

/* Syncs the directories in which the steps have changed a name, or the nearest that are left. */
static bool sync_steps(const struct journal *journal, bool after_commit)
{
    struct table done = {0};
    FOR_EACH (step, journal->steps) {
        if ((step->kind == JOURNAL_DROP) != after_commit)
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
        if (step->kind != JOURNAL_DROP && !apply(step, places))
            return report_errno(journal->diagnostics,
                                step->kind == JOURNAL_TAKE ? "remove" : "install", places.live);
    }
    return sync_steps(journal, false);
}

bool journal_undo(const struct journal *journal)
{
    for (size_t i = journal->steps.count; i--;) {
        const struct journal_step *step = &journal->steps.at[i];
        struct places places = places_of(journal, step);
        if (step->kind != JOURNAL_DROP && !undo(journal->arena, step, places))
            return report_errno(journal->diagnostics, "undo the change", places.live);
    }
    return sync_steps(journal, false);
}

bool journal_finish(const struct journal *journal)
{
    FOR_EACH (step, journal->steps) {
        struct places places = places_of(journal, step);
        if (step->kind == JOURNAL_DROP && !drop(journal, step, places))
            return report_errno(journal->diagnostics, "remove", places.live);
    }
    return sync_steps(journal, true);
}
