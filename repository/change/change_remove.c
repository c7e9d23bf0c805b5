/* Removing a package or one version of it, and never anything else. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "repository/database/template_text.h"
#include "repository/epk/content.h"
#include "support/path.h"
#include "support/subtree.h"

/* Why the files of a record must stay, in a clause; NULL if they may go. */
static const char *reason_to_stay(struct change *change, const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    const char *fault = record_path_fault(arena, package);
    if (fault)
        return fault;
    const char *place = change_resolve(change, package->directory);
    if (!path_is_within(place, change->real_root) || text_equal(place, change->real_root))
        return arena_format(arena, "a link leads its directory to %s", place);
    const struct package_record *other = change_other_package_at(change, package, place, false);
    if (!other)
        other = change_enclosing_package(change, package, place);
    return other ? arena_format(arena, "%s uses them too", other->name) : NULL;
}

/* Those that are still there, and hold no other package. */
static struct words own_versions(struct change *change, const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    struct words all = receipt_versions(change->database, package);
    struct words own = {0};
    FOR_EACH (version, all) {
        const char *path = path_join(arena, change_resolve(change, package->directory), *version);
        if (file_is_directory(path) && !change_other_package_at(change, package, path, true))
            vector_push(arena, &own, *version);
    }
    return own;
}

static void warn_of_other_folders(struct change *change, const struct package_record *package,
                                  struct words versions)
{
    struct arena *arena = change->context.arena;
    struct words folders = inventory_versions(change->database, package);
    struct name_sample staying = {0};
    FOR_EACH (name, folders)
        if (!words_contain(versions, *name))
            name_sample_add(&staying, arena, change_version_directory(change, package, *name));
    if (!staying.total)
        return;
    report_warning(change->context.diagnostics, NOWHERE,
                   "these folders stay, since they are no versions of %s:", package->name);
    name_sample_hint(&staying, change->context.diagnostics);
}

static void drop_files(struct change *change, const struct package_record *package,
                       struct table *done)
{
    struct arena *arena = change->context.arena;
    const char *reason = reason_to_stay(change, package);
    if (!reason)
        reason =
            change_link_into(change, change_resolve(change, package->directory), package->name);
    if (reason) {
        report_warning(change->context.diagnostics, package->place, "the files of %s stay: %s",
                       package->name, reason);
        return;
    }
    if (!table_add(arena, done, change_resolve(change, package->directory)))
        return;
    struct words versions = own_versions(change, package);
    FOR_EACH (version, versions) {
        const char *directory = change_version_directory(change, package, *version);
        change_warn_of_edits(change, directory, NULL);
        transaction_drop(&change->transaction, directory, ALL_PARENTS);
    }
    warn_of_other_folders(change, package, versions);
    versions = receipt_versions(change->database, package);
    FOR_EACH (version, versions)
        change_drop_receipt(change, change_version_directory(change, package, *version));
    struct directory_entries entries;
    if (directory_list(arena, change_path(change, package->directory), &entries) && !entries.count)
        transaction_drop(&change->transaction, path_tidy(arena, package->directory), ALL_PARENTS);
}

struct template_search {
    struct repository_context context;
    const char *package;
    struct name_sample found;
};

static enum walk search_template(void *data, const struct subtree_entry *entry)
{
    struct template_search *search = data;
    struct template_text text;
    if (!text_ends_with(entry->name, ".ect") || !file_is_regular(entry->path) ||
        !template_text_read(&text, search->context, entry->path))
        return WALK_ON;
    FOR_EACH (package, text.packages) {
        if (text_equal(package->name, search->package)) {
            name_sample_add(&search->found, search->context.arena, entry->path);
            break;
        }
    }
    return WALK_ON;
}

static void warn_of_templates(struct change *change, const char *package)
{
    struct repository_context context = change->context;
    struct template_search search = {.context = context, .package = package};
    struct capture capture; /* a faulty template is no reason to stop */
    capture_begin(&capture, context.arena, context.diagnostics);
    FOR_EACH (layer, change->inventory.layers)
        (void)subtree_walk(path_join(context.arena, (*layer)->root, "templates"), search_template,
                           &search);
    capture_end(&capture);
    if (!search.found.total)
        return;
    report_warning(context.diagnostics, NOWHERE, "these templates still name %s:", package);
    name_sample_hint(&search.found, context.diagnostics);
}

static bool remove_package(struct change *change, const char *name)
{
    change_log(change, "removing package %s", name);
    struct table done = {0};
    FOR_EACH (package, change->database->records.packages) {
        if (!text_equal((*package)->name, name))
            continue;
        if (!database_file_delete(change->database, &(*package)->text))
            return change_refuse_computed(change, name, (*package)->place);
        drop_files(change, *package, &done);
    }
    if (change_later_layer_with(change, name, NULL))
        return change_prune(change, ""); /* the targets keep it, since it is still there */
    warn_of_templates(change, name);
    change->loses_package = true;
    return change_prune(change, name);
}

static bool take_version(struct change *change, const struct package_record *package,
                         const char *version, struct table *done)
{
    struct arena *arena = change->context.arena;
    const char *place = path_join(arena, change_resolve(change, package->directory), version);
    const char *reason = reason_to_stay(change, package);
    if (reason || (reason = change_link_into(change, place, NULL)))
        return report_error(change->context.diagnostics, package->place,
                            "cannot remove the files of %s %s: %s", package->name, version, reason);
    if (!table_add(arena, done, place))
        return true;
    const char *directory = change_version_directory(change, package, version);
    change_warn_of_edits(change, directory, NULL);
    transaction_take(&change->transaction, directory);
    change_drop_receipt(change, directory);
    return true;
}

/* A package may have several records, each of which brings versions from its own directory. */
static bool remove_version(struct change *change, const char *name, const char *version)
{
    struct arena *arena = change->context.arena;
    struct words all = {0};
    VECTOR(const struct package_record *) holders = {0};
    FOR_EACH (package, change->database->records.packages) {
        if (!text_equal((*package)->name, name))
            continue;
        struct words versions = own_versions(change, *package);
        FOR_EACH (each, versions)
            words_add(arena, &all, *each);
        if (words_contain(versions, version))
            vector_push(arena, &holders, *package);
    }
    const struct database_file *later = change_later_layer_with(change, name, version);
    if (!holders.count && later)
        return change_refuse_later_layer(change, arena_format(arena, "%s %s", name, version),
                                         IN_FILE(later->name));
    if (!holders.count) {
        report_error(change->context.diagnostics, NOWHERE, "version %s not found", version);
        return report_hint(change->context.diagnostics, "%s has: %s", name,
                           all.count ? words_join(arena, all, " ") : "none");
    }
    if (all.count == 1)
        return remove_package(change, name);
    change_log(change, "removing package %s %s", name, version);
    struct table done = {0};
    FOR_EACH (package, holders)
        if (!take_version(change, *package, version, &done))
            return false;
    return true;
}

bool change_remove(struct change *change, const char *name_or_alias, const char *version)
{
    const struct package_record *package = change_find_own_package(change, name_or_alias);
    if (!package)
        return false;
    change_note_subject(change, package->name, version);
    change_list_claims(change);
    return version ? remove_version(change, package->name, version)
                   : remove_package(change, package->name);
}
