#include "repository/change/change_internal.h"

#include "support/path.h"
#include "support/subtree.h"

/* Names with a dot do not count: the directory may be a fresh checkout of version control. */
static bool check_is_empty(struct change *change)
{
    const char *root = change->database->root;
    struct directory_entries entries;
    if (!directory_list(change->context.arena, root, &entries))
        return report_errno(change->context.diagnostics, "read the directory", root);
    FOR_EACH (entry, entries)
        if (entry->name[0] != '.')
            return report_error(change->context.diagnostics, NOWHERE,
                                "%s is not empty: it holds %s", root, entry->name);
    return true;
}

static bool copy_entry(struct change *change, const char *model, const char *name)
{
    const char *from = path_join(change->context.arena, model, name);
    const char *copy = transaction_scratch(&change->transaction);
    return subtree_copy(from, copy) ? transaction_put(&change->transaction, copy, name, NULL)
                                    : report_errno(change->context.diagnostics, "copy", from);
}

bool change_init(struct change *change, const char *model)
{
    const char *root = change->database->root;
    if (file_name_is_taken(change->database->name))
        return report_error(change->context.diagnostics, NOWHERE, "%s is a repository already",
                            root);
    if (!check_is_empty(change))
        return false;
    change->transaction.is_final = true;
    change_log(change, "creating %s repository in %s", model ? "a" : "an empty", root);
    if (!model) {
        change->database->text = "# The packages and targets of this repository.\n";
        change->database->raw = span_of(change->database->text);
        return true;
    }
    struct database_file *database = database_file_read(change->context, model, "ecos.db", NULL);
    struct directory_entries entries;
    if (!database || !directory_list(change->context.arena, model, &entries))
        return database && report_errno(change->context.diagnostics, "read the directory", model);
    change->database->raw = database->raw;
    change->database->text = database->text;
    FOR_EACH (entry, entries)
        if (entry->name[0] != '.' && !text_equal(entry->name, "ecos.db") &&
            !copy_entry(change, model, entry->name))
            return false;
    return true;
}
