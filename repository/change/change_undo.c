/* Taking back the newest change of the history, in a transaction like any other. */
#include "repository/change/change_internal.h"

#include "repository/transaction/relocate.h"
#include "support/path.h"

struct undoer {
    struct change *change;
    struct history_entry entry;
    struct name_sample edits; /* later ones, which undoing would discard */
};

static const char *kept_path(const struct undoer *undoer, const struct history_item *item)
{
    return arena_format(undoer->change->context.arena, "%s/%u",
                        change_path(undoer->change, undoer->entry.directory), item->step);
}

/* The receipt, if there is one, tells which of a version's files were edited. */
static void note_edit(struct undoer *undoer, const char *path)
{
    struct arena *arena = undoer->change->context.arena;
    struct name_sample files = change_edits(undoer->change, path, NULL);
    if (!files.total)
        name_sample_add(&undoer->edits, arena, arena_format(arena, "%s (changed)", path));
    FOR_EACH (file, files.names)
        name_sample_add(&undoer->edits, arena, path_join(arena, path, *file));
    undoer->edits.total += files.total - files.names.count;
}

static bool check_item(struct undoer *undoer, const struct history_item *item)
{
    struct change *change = undoer->change;
    struct arena *arena = change->context.arena;
    const char *live = change_path(change, item->path);
    bool is_there = file_name_is_taken(live);
    if (!change_check_inside(change, item->path))
        return false;
    if (item->action != HISTORY_INSTALL && !file_name_is_taken(kept_path(undoer, item)))
        return (item->action == HISTORY_REMOVE && is_there) || /* it could not be moved */
               report_error(change->context.diagnostics, IN_FILE(kept_path(undoer, item)),
                            "cannot undo `%s`: the history has lost its copy of %s",
                            undoer->entry.title, item->path);
    if (!is_there)
        return true;
    const char *digest = content_digest(arena, live);
    if (!digest)
        return report_errno(change->context.diagnostics, "read all of", live);
    if (item->action == HISTORY_REMOVE)
        name_sample_add(&undoer->edits, arena, arena_format(arena, "%s (added)", item->path));
    else if (!text_equal(digest, item->digest))
        note_edit(undoer, item->path);
    return true;
}

static bool check_nothing_is_lost(struct undoer *undoer)
{
    struct change *change = undoer->change;
    struct diagnostics *diagnostics = change->context.diagnostics;
    struct digest database = digest_bytes(DIGEST_SHA256, change->database->raw);
    if (undoer->entry.database && !text_equal(database.text, undoer->entry.database))
        name_sample_add(&undoer->edits, change->context.arena, "ecos.db (changed)");
    FOR_EACH (item, undoer->entry.items)
        if (!check_item(undoer, item))
            return false;
    if (!undoer->edits.total)
        return true;
    report_error(diagnostics, NOWHERE,
                 "undoing `%s` would discard these later edits:", undoer->entry.title);
    name_sample_hint(&undoer->edits, diagnostics);
    return report_hint(diagnostics, "set them aside first; `ecosadmin history -v` shows where "
                                    "the files from before the change are kept");
}

/* The history keeps its own files until the commit, so a crash before that loses none. */
static bool reverse_item(struct undoer *undoer, const struct history_item *item)
{
    struct transaction *transaction = &undoer->change->transaction;
    if (item->action == HISTORY_INSTALL) {
        transaction_drop(transaction, item->path, item->new_parents);
        return true;
    }
    const char *kept = kept_path(undoer, item);
    const char *copy = transaction_scratch(transaction);
    if (!file_name_is_taken(kept))
        return true;
    if (!relocate_copy(kept, copy, RELOCATE_HARD_LINKS))
        return report_errno(undoer->change->context.diagnostics, "bring back", kept);
    return transaction_put(transaction, copy, item->path, NULL);
}

static bool restore_parents(struct undoer *undoer)
{
    struct change *change = undoer->change;
    FOR_EACH (parent, undoer->entry.parents) {
        const char *staged = journal_new_path(&change->transaction.journal, parent->path);
        struct stat was = {
            .st_mode = parent->mode, .st_uid = parent->owner, .st_gid = parent->group};
        if (!file_exists(change_path(change, parent->path)) && file_is_directory(staged) &&
            !relocate_imitate(staged, &was))
            return report_errno(change->context.diagnostics, "bring back", parent->path);
    }
    return true;
}

static bool restore_database(struct undoer *undoer)
{
    struct change *change = undoer->change;
    const char *path =
        path_join(change->context.arena, change_path(change, undoer->entry.directory), "ecos.db");
    struct buffer content = {0};
    bool read =
        file_read(path, &content) || report_errno(change->context.diagnostics, "read", path);
    struct span old = buffer_finish_span(&content, change->context.arena);
    return read && change_set_database(change, old);
}

bool change_undo(struct change *change)
{
    struct arena *arena = change->context.arena;
    struct diagnostics *diagnostics = change->context.diagnostics;
    struct history history;
    if (!history_list(&history, arena, change->database->root, diagnostics))
        return false;
    if (!history.count)
        return report_error(diagnostics, NOWHERE, "there is nothing to undo in %s",
                            change->database->root);
    struct undoer undoer = {.change = change, .entry = history.at[0]};
    change->transaction.is_final = true;
    if (!history_read(&undoer.entry, arena, change->database->root, diagnostics))
        return report_hint(diagnostics, "move %s away to reach the changes before it",
                           change_path(change, undoer.entry.directory));
    if (!check_nothing_is_lost(&undoer))
        return false;
    FOR_EACH (item, undoer.entry.items)
        if (!reverse_item(&undoer, item))
            return false;
    change_log(change, "undoing %s", undoer.entry.title);
    transaction_take(&change->transaction,
                     path_join(arena, undoer.entry.directory, HISTORY_RECORD));
    transaction_drop(&change->transaction, undoer.entry.directory, ALL_PARENTS);
    return restore_parents(&undoer) && (!undoer.entry.database || restore_database(&undoer));
}

bool change_forget(struct change *change)
{
    struct arena *arena = change->context.arena;
    const char *root = change->database->root;
    struct history history;
    if (!change_check_inside(change, HISTORY_DIRECTORY "/*") ||
        !history_list(&history, arena, root, change->context.diagnostics))
        return false;
    change_log(change, "forgetting %zu change%s", history.count, plural_ending(history.count));
    if (history.count)
        vector_push(arena, &change->transaction.effects, "remove " HISTORY_DIRECTORY);
    if (!change->settings.dry_run)
        history_trim(arena, root, 0, change->context.diagnostics);
    return true;
}
