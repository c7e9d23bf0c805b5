#include "repository/change/transaction.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "repository/epk/content.h"
#include "support/capture.h"
#include "support/path.h"
#include "support/subtree.h"

#define LOCK_NAME ".ecosadmin-lock"
#define STAGE_NAME ".ecosadmin-stage"

bool transaction_was_interrupted(struct arena *arena, const char *root)
{
    const char *journal = path_join(arena, root, STAGE_NAME "/journal");
    /* The second look is for a transaction that has ended meanwhile. */
    return file_exists(journal) && !lock_is_held(path_join(arena, root, LOCK_NAME)) &&
           file_exists(journal);
}

/* Brings the repository to one side of the commit, and retires the journal. */
static bool settle(const struct journal *journal, bool committed)
{
    const char *path = journal_file(journal, "journal");
    bool settled = committed ? journal_sync(journal, journal->root) &&
                                   journal_sync(journal, journal->stage) && journal_finish(journal)
                             : journal_undo(journal);
    /* With the journal still on the disk, losing `pending` would look like a commit. */
    return settled &&
           (subtree_remove(path) || report_errno(journal->diagnostics, "remove", path)) &&
           journal_sync(journal, journal->stage);
}

static bool recover(struct journal journal)
{
    if (file_exists(journal_file(&journal, "journal")) &&
        !file_link_target(journal.arena, journal.stage)) {
        bool committed = !file_exists(journal_file(&journal, "pending"));
        report_warning(journal.diagnostics, NOWHERE, "%s a change that was interrupted",
                       committed ? "finishing" : "undoing");
        if (!journal_read(&journal) || !settle(&journal, committed))
            return false;
    }
    return subtree_remove(journal.stage) ||
           report_errno(journal.diagnostics, "remove", journal.stage);
}

bool transaction_begin(struct transaction *transaction, struct arena *arena, const char *root,
                       bool dry_run, struct diagnostics *diagnostics)
{
    *transaction = (struct transaction){
        .journal = {.arena = arena, .diagnostics = diagnostics, .root = root},
        .dry_run = dry_run,
    };
    struct journal *journal = &transaction->journal;
    if (dry_run) {
        journal->stage = subtree_make_temporary(arena);
        transaction->owns_stage = journal->stage != NULL;
    } else {
        journal->stage = path_join(arena, root, STAGE_NAME);
        if (!lock_take(&transaction->lock, path_join(arena, root, LOCK_NAME), diagnostics) ||
            !recover(*journal))
            return false;
        transaction->owns_stage = mkdir(journal->stage, 0777) == 0;
    }
    return transaction->owns_stage ||
           report_errno(diagnostics, "make the staging directory", journal->stage);
}

void transaction_end(struct transaction *transaction)
{
    const struct journal *journal = &transaction->journal;
    if (transaction->owns_stage && !subtree_remove(journal->stage))
        report_warning(journal->diagnostics, IN_FILE(journal->stage), "cannot remove: %s",
                       strerror(errno));
    transaction->owns_stage = false;
    lock_release(&transaction->lock);
}

const char *transaction_scratch(const struct transaction *transaction)
{
    return journal_file(&transaction->journal, "scratch");
}

static void add_step(struct journal *journal, enum journal_step_kind kind, const char *path,
                     const char *digest)
{
    vector_push(journal->arena, &journal->steps, (struct journal_step){kind, path, digest});
}

static void note(struct transaction *transaction, const char *verb, const char *path)
{
    struct arena *arena = transaction->journal.arena;
    vector_push(arena, &transaction->effects, arena_format(arena, "%s %s", verb, path));
}

static bool stage(const struct journal *journal, const char *prepared, const char *path)
{
    const char *staged = journal_new_path(journal, path);
    return (directory_make(path_directory(journal->arena, staged)) &&
            rename(prepared, staged) == 0) ||
           report_errno(journal->diagnostics, "stage", path);
}

bool transaction_put(struct transaction *transaction, const char *prepared, const char *path)
{
    struct journal *journal = &transaction->journal;
    /* Missing parents come with it, in one rename, so that no reader finds them empty. */
    const char *top = path;
    while (strchr(top, '/')) {
        const char *parent = path_directory(journal->arena, top);
        const char *live = path_join(journal->arena, journal->root, parent);
        if (file_is_directory(live))
            break;
        if (file_name_is_taken(live))
            return report_error(journal->diagnostics, IN_FILE(live),
                                "cannot install %s: this is not a directory", path);
        top = parent;
    }
    if (table_add(journal->arena, &transaction->put, top))
        add_step(journal, JOURNAL_PUT, top, "");
    note(transaction, "install", path);
    return stage(journal, prepared, path);
}

bool transaction_replace(struct transaction *transaction, const char *prepared, const char *path)
{
    struct journal *journal = &transaction->journal;
    const char *digest = content_digest(journal->arena, prepared);
    if (!digest)
        return report_errno(journal->diagnostics, "read", prepared);
    add_step(journal, JOURNAL_REPLACE, path, digest);
    note(transaction, "replace", path);
    return stage(journal, prepared, path);
}

void transaction_take(struct transaction *transaction, const char *path)
{
    add_step(&transaction->journal, JOURNAL_TAKE, path, "");
    note(transaction, "remove", path);
}

void transaction_drop(struct transaction *transaction, const char *path)
{
    add_step(&transaction->journal, JOURNAL_DROP, path, "");
    note(transaction, "remove", path);
}

/* What follows the commit cannot be undone, so what could stop it is looked for first. */
static bool check_can_drop(const struct journal *journal, const char *path)
{
    struct stat live;
    struct stat staging;
    path = path_join(journal->arena, journal->root, path);
    if (lstat(path, &live) != 0 || stat(journal->stage, &staging) != 0)
        return true;
    if (S_ISDIR(live.st_mode) && live.st_dev != staging.st_dev)
        return report_error(journal->diagnostics, IN_FILE(path),
                            "cannot remove: it is on another file system than ecos.db");
    return (access(path_directory(journal->arena, path), W_OK) == 0 &&
            (!S_ISDIR(live.st_mode) || access(path, W_OK) == 0)) ||
           report_errno(journal->diagnostics, "remove", path);
}

static bool write_pending(const char *path, struct span content, const char *model)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return false;
    struct stat old;
    bool fine = true;
    if (stat(model, &old) == 0) {
        /* Only root may keep the owner, and some file systems have no modes. */
        uid_t owner = geteuid() == 0 ? old.st_uid : (uid_t)-1;
        fine = (fchown(descriptor, owner, old.st_gid) == 0 || errno != ENOSPC) &&
               (fchmod(descriptor, old.st_mode & 07777) == 0 || errno != ENOSPC);
    }
    return file_close_after(descriptor,
                            fine && file_write_all(descriptor, content.at, content.length) &&
                                fsync(descriptor) == 0);
}

static bool prepare(const struct journal *journal, const struct span *database, const char *live)
{
    FOR_EACH (step, journal->steps)
        if (step->kind == JOURNAL_DROP && !check_can_drop(journal, step->path))
            return false;
    return (mkdir(journal_file(journal, "old"), 0777) == 0 &&
            write_pending(journal_file(journal, "pending"), database ? *database : span_of(""),
                          live)) ||
           report_errno(journal->diagnostics, "stage the new database", journal->stage);
}

bool transaction_commit(struct transaction *transaction, const struct span *database)
{
    const struct journal *journal = &transaction->journal;
    if (database)
        note(transaction, "edit", "ecos.db");
    if (transaction->dry_run || (!database && !journal->steps.count))
        return true;
    char resolved[PATH_MAX];
    const char *live = path_join(journal->arena, journal->root, "ecos.db");
    if (realpath(live, resolved))
        live = resolved;
    if (!prepare(journal, database, live))
        return false;

    const char *pending = journal_file(journal, "pending");
    bool committed = journal_write(journal) && journal_apply(journal) &&
                     ((database ? rename(pending, live) : unlink(pending)) == 0 ||
                      report_errno(journal->diagnostics, "commit the change", live));

    /* The outcome is decided. Trouble from here on only leaves work for the next command. */
    struct capture capture;
    capture_begin(&capture, journal->arena, journal->diagnostics);
    transaction->owns_stage = settle(journal, committed);
    capture_replay(capture_end(&capture), journal->diagnostics, SEVERITY_WARNING);
    if (!transaction->owns_stage)
        report_hint(journal->diagnostics, "the next command that changes the repository will %s",
                    committed ? "finish this change" : "undo the rest");
    return committed;
}
