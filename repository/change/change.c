#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "support/files.h"
#include "support/path.h"

static bool start(struct change *change, const char *root)
{
    return transaction_begin(&change->transaction, change->context.arena, root,
                             change->settings.dry_run, change->context.diagnostics);
}

bool change_begin(struct change *change, struct repository_context context, const char *search_path,
                  struct change_settings settings)
{
    *change = (struct change){.context = context, .settings = settings};
    struct words roots = {0};
    if (!repository_split_path(context.arena, search_path, &roots, context.diagnostics) ||
        !start(change, roots.at[0]) || !inventory_read(&change->inventory, context, search_path))
        return false;
    change->database = change->inventory.layers.at[0];
    return true;
}

bool change_begin_in(struct change *change, struct repository_context context, const char *root,
                     struct change_settings settings)
{
    *change = (struct change){.context = context, .settings = settings};
    const char *path = path_join(context.arena, root, "ecos.db");
    if (!start(change, root))
        return false;
    change->database = file_exists(path) ? database_file_read(context, root, "ecos.db", NULL)
                                         : database_file_parse(context, root, span_of(""), path);
    if (change->database)
        inventory_add_layer(&change->inventory, change->database);
    return change->database != NULL;
}

static size_t count_records(const struct database_file *file)
{
    return file->records.packages.count + file->records.targets.count;
}

/* ecos.db is a script, and what is right in one place of a script can be wrong in another. */
static bool check_edited(struct change *change, struct span edited)
{
    const struct database_file *old = change->database;
    if (old->is_damaged)
        return true;
    const struct database_file *fresh =
        database_file_parse(change->context, old->root, edited, old->name);
    if (fresh && !fresh->is_damaged &&
        count_records(fresh) + old->edits.count >= count_records(old) + old->appended.count)
        return true;
    report_error(change->context.diagnostics, IN_FILE(old->name),
                 "the edited database would not read back as intended");
    return report_hint(change->context.diagnostics,
                       "look for Tcl outside the records, such as a `return`");
}

/* The lock keeps out only our own kind, and a licence may wait long for its answer. */
static bool check_untouched(const struct change *change)
{
    const struct database_file *database = change->database;
    if (!file_exists(database->name) || file_has_content(database->name, database->raw))
        return true;
    report_error(change->context.diagnostics, IN_FILE(database->name),
                 "something else has changed the file meanwhile");
    return report_hint(change->context.diagnostics, "nothing was done: run the command again");
}

bool change_commit(struct change *change)
{
    struct database_file *database = change->database;
    if (!progress_step(change->settings.progress, "committing", 0))
        return report_errno(change->context.diagnostics, "commit the change", NULL);
    if (!check_untouched(change))
        return false;
    if (!database->edits.count && !database->appended.count && file_exists(database->name))
        return transaction_commit(&change->transaction, NULL);
    struct span edited = database_file_edited(database);
    return check_edited(change, edited) && transaction_commit(&change->transaction, &edited);
}

void change_end(struct change *change)
{
    transaction_end(&change->transaction);
}

void change_log(struct change *change, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vector_push(change->context.arena, &change->log,
                arena_vformat(change->context.arena, format, arguments));
    va_end(arguments);
}

const char *change_path(const struct change *change, const char *relative)
{
    return path_join(change->context.arena, change->database->root, relative);
}

const struct database_file *change_later_layer_with(const struct change *change, const char *name,
                                                    const char *version)
{
    for (size_t i = 1; i < change->inventory.layers.count; i++) {
        const struct database_file *layer = change->inventory.layers.at[i];
        const struct package_record *package = database_file_package(layer, name);
        if (package && (!version || words_contain(inventory_versions(layer, package), version)))
            return layer;
    }
    return NULL;
}

bool change_refuse_computed(struct change *change, const char *name, struct place place)
{
    report_error(change->context.diagnostics, place,
                 "cannot edit the record of %s, since Tcl computes it", name);
    return report_hint(change->context.diagnostics, "change it by hand, or write it out in full");
}
