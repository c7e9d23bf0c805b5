#include "repository/transaction/transaction.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "repository/transaction/recovery.h"
#include "repository/transaction/relocate.h"
#include "support/path.h"
#include "support/subtree.h"

bool transaction_begin(struct transaction *transaction, struct arena *arena, const char *root,
                       bool dry_run, struct diagnostics *diagnostics)
{
    *transaction = (struct transaction){
        .journal = {.arena = arena, .diagnostics = diagnostics, .root = root},
        .dry_run = dry_run,
    };
    struct journal *journal = &transaction->journal;
    if (dry_run) {
        journal->stage = subtree_make_temporary(arena, diagnostics);
        transaction->owns_stage = journal->stage != NULL;
        return transaction->owns_stage;
    }
    journal->stage = path_join(arena, root, STAGE_NAME);
    if (!lock_take(&transaction->lock, path_join(arena, root, LOCK_NAME), diagnostics) ||
        !recovery_run(*journal))
        return false;
    transaction->owns_stage = mkdir(journal->stage, 0777) == 0;
    return transaction->owns_stage ||
           report_errno(diagnostics, "make the staging directory", journal->stage);
}

void transaction_end(struct transaction *transaction)
{
    const struct journal *journal = &transaction->journal;
    if (transaction->owns_stage &&
        !(transaction->dry_run ? subtree_remove(journal->stage) : recovery_clear_stage(journal)))
        report_warning(journal->diagnostics, IN_FILE(journal->stage), "cannot remove: %s",
                       strerror(errno));
    transaction->owns_stage = false;
    lock_release(&transaction->lock);
}

const char *transaction_scratch(struct transaction *transaction)
{
    const struct journal *journal = &transaction->journal;
    return arena_format(journal->arena, "%s/scratch%u", journal->stage, transaction->scratches++);
}

static const char *live_path(const struct journal *journal, const char *path)
{
    return path_join(journal->arena, journal->root, path);
}

/* Returns the step's number. */
static unsigned add_step(struct journal *journal, enum journal_step_kind kind, const char *path,
                         const char *detail)
{
    vector_push(journal->arena, &journal->steps, (struct journal_step){kind, path, detail});
    return (unsigned)journal->steps.count - 1;
}

static void add_item(struct transaction *transaction, struct history_item item)
{
    struct arena *arena = transaction->journal.arena;
    vector_push(arena, &transaction->entry.items, item);
    if (!path_is_within(item.path, STATE_DIRECTORY))
        vector_push(arena, &transaction->effects,
                    text_concatenate(arena, history_action_name(item.action), " ", item.path));
}

const char *transaction_staged(const struct transaction *transaction, const char *path)
{
    return table_get(&transaction->staged, path) ? journal_new_path(&transaction->journal, path)
                                                 : NULL;
}

/* No path that is put in place may hold another. */
static bool claim(struct transaction *transaction, const char *path)
{
    struct arena *arena = transaction->journal.arena;
    bool is_free = !table_get(&transaction->above_staged, path) &&
                   table_add(arena, &transaction->staged, path);
    for (const char *above = path; is_free && strchr(above, '/');) {
        above = path_directory(arena, above);
        table_add(arena, &transaction->above_staged, above);
        is_free = !table_get(&transaction->staged, above);
    }
    return is_free ||
           report_error(transaction->journal.diagnostics, NOWHERE,
                        "cannot install %s: it overlaps another part of this change", path);
}

/* Missing parents come with the path, in one rename, so that no reader finds them empty. */
static bool add_put(struct transaction *transaction, struct history_item item)
{
    struct journal *journal = &transaction->journal;
    const char *top = item.path;
    for (; strchr(top, '/'); item.new_parents++) {
        const char *parent = path_directory(journal->arena, top);
        const char *live = live_path(journal, parent);
        if (file_is_directory(live))
            break;
        if (file_name_is_taken(live))
            return report_error(journal->diagnostics, IN_FILE(live),
                                "cannot install %s: this is not a directory", item.path);
        top = parent;
    }
    if (table_add(journal->arena, &transaction->put, top))
        add_step(journal, JOURNAL_PUT, top, "");
    add_item(transaction, item);
    return true;
}

bool transaction_put(struct transaction *transaction, const char *prepared, const char *path,
                     const char *digest)
{
    struct journal *journal = &transaction->journal;
    bool is_taken = file_name_is_taken(live_path(journal, path));
    if (!digest && (is_taken || !transaction->is_final) &&
        !(digest = content_digest(journal->arena, prepared)))
        return report_errno(journal->diagnostics, "read the new files", path);
    struct history_item item = {.action = HISTORY_INSTALL, .path = path, .digest = digest};
    if (!claim(transaction, path) || (!is_taken && !add_put(transaction, item)))
        return false;
    if (is_taken) {
        item.action = HISTORY_REPLACE;
        item.step = add_step(journal, JOURNAL_REPLACE, path, digest);
        add_item(transaction, item);
    }
    const char *staged = journal_new_path(journal, path);
    const char *parent = path_directory(journal->arena, path);
    return (journal_make_directory(journal, journal_file(journal, "new"), parent) &&
            rename(prepared, staged) == 0) ||
           report_errno(journal->diagnostics, "stage", path);
}

static void add_removal(struct transaction *transaction, enum journal_step_kind kind,
                        const char *path, const char *detail)
{
    unsigned step = add_step(&transaction->journal, kind, path, detail);
    add_item(transaction,
             (struct history_item){.action = HISTORY_REMOVE, .path = path, .step = step});
}

void transaction_take(struct transaction *transaction, const char *path)
{
    add_removal(transaction, JOURNAL_TAKE, path, "");
}

void transaction_drop(struct transaction *transaction, const char *path, unsigned parents)
{
    add_removal(transaction, JOURNAL_DROP, path,
                arena_format(transaction->journal.arena, "%u", parents));
}

/* What follows the commit cannot be undone, so what could stop it is looked for first. */
static bool check_can_drop(const struct journal *journal, const char *path)
{
    struct stat live;
    struct stat staging;
    path = live_path(journal, path);
    if (lstat(path, &live) != 0 || stat(journal->stage, &staging) != 0)
        return true;
    if (S_ISDIR(live.st_mode) && live.st_dev != staging.st_dev)
        return report_error(journal->diagnostics, IN_FILE(path),
                            "cannot remove: it is on another file system than ecos.db");
    return (access(path_directory(journal->arena, path), W_OK) == 0 &&
            (!S_ISDIR(live.st_mode) || access(path, W_OK) == 0)) ||
           report_errno(journal->diagnostics, "remove", path);
}

/* Writes a new file of the stage, with the mode and owner of `model` if that is not NULL. */
static bool write_staged(const struct journal *journal, const char *name, struct span content,
                         const struct stat *model)
{
    const char *path = journal_file(journal, name);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return (descriptor >= 0 &&
            file_close_after(descriptor,
                             (!model || relocate_imitate(path, model)) &&
                                 file_write_all(descriptor, content.at, content.length) &&
                                 fsync(descriptor) == 0)) ||
           report_errno(journal->diagnostics, "write", path);
}

/* Returns the permissions that all those directories grant. */
static mode_t note_parents(struct transaction *transaction)
{
    const struct journal *journal = &transaction->journal;
    struct table seen = {0};
    mode_t granted = 07777;
    FOR_EACH (item, transaction->entry.items) {
        for (const char *path = item->path; item->action != HISTORY_INSTALL && strchr(path, '/');) {
            struct stat status;
            path = path_directory(journal->arena, path);
            if (!table_add(journal->arena, &seen, path) ||
                stat(live_path(journal, path), &status) != 0)
                break;
            granted &= status.st_mode | 07700;
            vector_push(journal->arena, &transaction->entry.parents,
                        (struct history_parent){path, status.st_mode & 07777, status.st_uid,
                                                status.st_gid});
        }
    }
    return granted;
}

static bool keep_database(struct transaction *transaction, struct span fresh, const char *live)
{
    const struct journal *journal = &transaction->journal;
    struct stat old;
    if (stat(live, &old) != 0) {
        const char *digest = content_digest(journal->arena, journal_file(journal, "pending"));
        vector_push(journal->arena, &transaction->entry.items,
                    (struct history_item){.path = "ecos.db", .digest = digest});
        return digest || report_errno(journal->diagnostics, "read the new database", live);
    }
    struct digest digest = digest_bytes(DIGEST_SHA256, fresh);
    transaction->entry.database = arena_copy(journal->arena, digest.text);
    struct buffer content = {0};
    bool kept = (file_read(live, &content) || report_errno(journal->diagnostics, "read", live)) &&
                write_staged(journal, "old/ecos.db", buffer_span(&content), &old);
    buffer_free(&content);
    return kept;
}

static const char *time_now(struct arena *arena)
{
    char text[32];
    struct tm parts;
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    return arena_copy(arena, text);
}

/* Makes STAGE/old an entry of the history, to which the steps will add what they take out. */
static bool prepare_history(struct transaction *transaction)
{
    struct journal *journal = &transaction->journal;
    const char *directory = history_next_directory(journal->arena, journal->root);
    const char *above = live_path(journal, directory);
    while (!file_exists(above))
        above = path_directory(journal->arena, above);
    struct stat model;
    if (access(above, W_OK) != 0 || stat(journal->root, &model) != 0)
        return report_errno(journal->diagnostics, "add to the history", above);
    /* Files that a private directory hid stay hidden in the history. */
    model.st_mode &= note_parents(transaction);
    if (!relocate_imitate(journal_file(journal, "old"), &model))
        return report_errno(journal->diagnostics, "add to the history", journal->stage);
    add_step(journal, JOURNAL_KEEP, directory, "");

    struct buffer text = {0};
    model.st_mode &= 0666;
    transaction->entry.time = time_now(journal->arena);
    history_print(&text, journal->arena, &transaction->entry);
    return write_staged(journal, "old/" HISTORY_RECORD, buffer_finish_span(&text, journal->arena),
                        &model) &&
           write_staged(journal, "old/.gitignore", span_of("*\n"), &model) &&
           journal_sync(journal, journal_file(journal, "old"));
}

static bool prepare(struct transaction *transaction, const struct span *database, const char *live)
{
    const struct journal *journal = &transaction->journal;
    FOR_EACH (step, journal->steps)
        if (step->kind == JOURNAL_DROP && !check_can_drop(journal, step->path))
            return false;
    if (mkdir(journal_file(journal, "old"), 0777) != 0)
        return report_errno(journal->diagnostics, "stage the change", journal->stage);
    struct stat old;
    if (!write_staged(journal, "pending", database ? *database : span_of(""),
                      database && stat(live, &old) == 0 ? &old : NULL))
        return false;
    return transaction->is_final || ((!database || keep_database(transaction, *database, live)) &&
                                     prepare_history(transaction));
}

bool transaction_commit(struct transaction *transaction, const struct span *database)
{
    const struct journal *journal = &transaction->journal;
    if (database)
        vector_push(journal->arena, &transaction->effects, "edit ecos.db");
    if (transaction->dry_run || (!database && !journal->steps.count))
        return true;
    char resolved[PATH_MAX];
    const char *live = live_path(journal, "ecos.db");
    if (realpath(live, resolved))
        live = resolved;
    if (!prepare(transaction, database, live))
        return false;

    const char *pending = journal_file(journal, "pending");
    bool committed = journal_write(journal) && journal_apply(journal) &&
                     ((database ? rename(pending, live) : unlink(pending)) == 0 ||
                      report_errno(journal->diagnostics, "commit the change", live));

    /* The outcome is decided. Trouble from here on only leaves work for the next command. */
    transaction->owns_stage = recovery_settle(journal, committed);
    if (!transaction->owns_stage)
        report_hint(journal->diagnostics, "the next command that changes the repository will %s",
                    committed ? "finish this change" : "undo the rest");
    else if (committed)
        history_trim(journal->arena, journal->root, HISTORY_LENGTH, journal->diagnostics);
    return committed;
}
