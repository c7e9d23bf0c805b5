#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "support/files.h"
#include "support/path.h"

static bool start(struct change *change, const char *root)
{
    return transaction_begin(&change->transaction, change->context.arena, root,
                             change->settings.dry_run, change->context.diagnostics);
}

static void set_out_from(struct change *change, struct database_file *database)
{
    change->database = database;
    change->database_on_disk = database->raw;
    change->real_root = change_resolve(change, ".");
}

bool change_begin(struct change *change, struct repository_context context, const char *search_path,
                  struct change_settings settings)
{
    *change = (struct change){.context = context, .settings = settings};
    struct words roots = {0};
    if (!repository_split_path(context.arena, search_path, &roots, context.diagnostics) ||
        !start(change, roots.at[0]) || !inventory_read(&change->inventory, context, search_path))
        return false;
    set_out_from(change, change->inventory.layers.at[0]);
    return true;
}

bool change_begin_in(struct change *change, struct repository_context context, const char *root,
                     struct change_settings settings)
{
    *change = (struct change){.context = context, .settings = settings};
    const char *path = path_join(context.arena, root, "ecos.db");
    if (!start(change, root))
        return false;
    struct database_file *database = file_exists(path)
                                         ? database_file_read(context, root, "ecos.db", NULL)
                                         : database_file_parse(context, root, span_of(""), path);
    if (!database)
        return false;
    inventory_add_layer(&change->inventory, database);
    set_out_from(change, database);
    return true;
}

static size_t count_records(const struct database_file *file)
{
    return file->records.packages.count + file->records.targets.count;
}

/* ecos.db is a script, and what is right in one place of a script can be wrong in another. */
static bool check_edited(struct change *change, struct span edited)
{
    const struct database_file *old = change->database;
    if (old->is_damaged || (!old->edits.count && !old->appended.count))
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

bool change_set_database(struct change *change, struct span raw)
{
    struct inventory old = change->inventory;
    struct database_file *database =
        database_file_parse(change->context, change->database->root, raw, change->database->name);
    if (!database)
        return false;
    change->database = database;
    change->inventory = (struct inventory){0};
    FOR_EACH (layer, old.layers)
        inventory_add_layer(&change->inventory, layer == old.layers.at ? database : *layer);
    return true;
}

bool change_reread_database(struct change *change)
{
    if (!change->database->edits.count && !change->database->appended.count)
        return true;
    struct span edited = database_file_edited(change->database);
    return check_edited(change, edited) && change_set_database(change, edited);
}

/* The lock does not stop an editor, and the question about a licence can wait long. */
static bool check_untouched(const struct change *change)
{
    const struct database_file *database = change->database;
    if (!file_exists(database->name) || file_has_content(database->name, change->database_on_disk))
        return true;
    report_error(change->context.diagnostics, IN_FILE(database->name),
                 "something else has changed the file meanwhile");
    return report_hint(change->context.diagnostics, "nothing was done: run the command again");
}

static const char *make_title(const struct change *change)
{
    enum { MOST_NAMED = 4 };
    struct arena *arena = change->context.arena;
    struct words named = change->subjects;
    const char *rest = "";
    if (named.count > MOST_NAMED) {
        rest = arena_format(arena, " and %zu more", named.count - MOST_NAMED);
        named.count = MOST_NAMED;
    }
    return text_concatenate(arena, change->settings.command, named.count ? " " : "",
                            words_join(arena, named, ", "), rest);
}

bool change_commit(struct change *change)
{
    struct database_file *database = change->database;
    if (!progress_step(change->settings.progress, "committing", 0))
        return report_errno(change->context.diagnostics, "commit the change", NULL);
    if (!check_untouched(change) || !change_check_inside(change, HISTORY_DIRECTORY "/*"))
        return false;
    struct span edited = database_file_edited(database);
    bool is_edited = !file_has_content(database->name, edited);
    change->transaction.entry.title = make_title(change);
    return check_edited(change, edited) &&
           transaction_commit(&change->transaction, is_edited ? &edited : NULL);
}

const char *change_preview(struct change *change)
{
    const char *layer = journal_file(&change->transaction.journal, "new");
    if (directory_make(layer) && file_replace(path_join(change->context.arena, layer, "ecos.db"),
                                              database_file_edited(change->database), REGENERABLE))
        return layer;
    report_errno(change->context.diagnostics, "write a preview of the change", layer);
    return NULL;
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

const char *change_version_directory(const struct change *change,
                                     const struct package_record *package, const char *version)
{
    struct arena *arena = change->context.arena;
    return path_tidy(arena, path_join(arena, package->directory, version));
}

void change_note_subject(struct change *change, const char *name, const char *version)
{
    struct arena *arena = change->context.arena;
    vector_push(arena, &change->subjects,
                version ? text_concatenate(arena, name, " ", version) : name);
}

bool change_refuse_later_layer(struct change *change, const char *title, struct place place)
{
    report_error(change->context.diagnostics, place,
                 "%s is not in the first entry of the search path", title);
    return report_hint(change->context.diagnostics,
                       "only that is changed: name this repository with --srcdir");
}

const struct package_record *change_find_own_package(struct change *change,
                                                     const char *name_or_alias)
{
    const struct package_record *package =
        inventory_find(&change->inventory, name_or_alias, change->context.diagnostics);
    if (!package || database_file_package(change->database, package->name))
        return package;
    change_refuse_later_layer(change, package->name, package->place);
    return NULL;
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
