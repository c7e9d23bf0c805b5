/* history and undo */
#include "admin/ecosadmin/context.h"
#include "support/path.h"

static const struct flag forget_flag = {"forget",
                                        .summary = "free the space that undoing needs, for good"};

static const char *kept_path(struct arena *arena, const char *root,
                             const struct history_entry *entry, const struct history_item *item)
{
    return item->action == HISTORY_INSTALL
               ? NULL
               : arena_format(arena, "%s/%u", path_join(arena, root, entry->directory), item->step);
}

static bool is_receipt(const struct history_item *item)
{
    return path_is_within(item->path, RECEIPT_DIRECTORY);
}

static void put_entry(json_t *object, struct arena *arena, const char *root,
                      const struct history_entry *entry)
{
    json_put_number(object, "number", entry->number);
    json_put_text(object, "time", entry->time);
    json_put_text(object, "title", entry->title);
    json_put_bool(object, "edits_database", entry->database != NULL);
    json_t *paths = json_put_array(object, "paths");
    FOR_EACH (item, entry->items) {
        if (is_receipt(item))
            continue;
        json_t *path = json_add_object(paths);
        json_put_text(path, "action", history_action_name(item->action));
        json_put_text(path, "path", item->path);
        json_put_text(path, "kept", kept_path(arena, root, entry, item));
    }
}

static void print_paths(struct arena *arena, const char *root, const struct history_entry *entry)
{
    FOR_EACH (item, entry->items) {
        const char *kept = kept_path(arena, root, entry, item);
        if (!is_receipt(item))
            printf("     %s %s%s%s\n", history_action_name(item->action), item->path,
                   kept ? ", kept as " : "", kept ? kept : "");
    }
    if (entry->database)
        puts("     edit ecos.db");
}

static bool list_history(struct context *context)
{
    struct arena *arena = context->repository_context.arena;
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    struct inventory inventory;
    struct history history;
    if (!context_read_inventory(context, &inventory))
        return false;
    const char *root = inventory.layers.at[0]->root;
    bool fine = history_list(&history, arena, root, diagnostics);
    json_t *changes = context->json ? json_put_array(context->json, "changes") : NULL;
    FOR_EACH (entry, history) {
        if (!history_read(entry, arena, root, diagnostics)) {
            fine = false;
        } else if (changes) {
            put_entry(json_add_object(changes), arena, root, entry);
        } else {
            printf("%3u  %s  %s\n", entry->number, entry->time, entry->title);
            if (flag_is_set(context->line, &list_files_flag))
                print_paths(arena, root, entry);
        }
    }
    return fine;
}

static bool run_history(struct context *context, struct words operands)
{
    (void)operands;
    if (!flag_is_set(context->line, &forget_flag))
        return list_history(context);
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_forget(&change);
    return context_end_change(context, &change, is_ready);
}

const struct command history_command = {
    .name = "history",
    .summary = "list the changes that can be undone, newest first",
    .description = "Lists the last 20 changes to the repository, newest first. What they removed\n"
                   "or replaced is kept in .ecosadmin/history, which git ignores.",
    .run = run_history,
    .flags = FLAGS(&list_files_flag, &forget_flag, &dry_run_flag, &json_flag),
};

static bool run_undo(struct context *context, struct words operands)
{
    (void)operands;
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_undo(&change);
    return context_end_change(context, &change, is_ready);
}

const struct command undo_command = {
    .name = "undo",
    .summary = "take back the newest change",
    .description = "Takes back the newest change of the history: files, records and receipts.\n"
                   "It refuses if that would discard a later edit.",
    .run = run_undo,
    .flags = FLAGS(&dry_run_flag, &json_flag),
};
