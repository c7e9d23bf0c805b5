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

/* Where other packages lie below the directory, only a script shows that a folder is a version. */
static struct words own_versions(struct change *change, const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    struct words all = inventory_versions(change->database, package);
    if (!all.count)
        return all;
    const char *place = change_resolve(change, package->directory);
    if (!change_other_package_at(change, package, place, true))
        return all;
    struct words own = {0};
    FOR_EACH (version, all) {
        const char *path = path_join(arena, place, *version);
        if (!change_other_package_at(change, package, path, true) && package->script &&
            package_find_script(arena, path, package->script))
            vector_push(arena, &own, *version);
    }
    return own;
}

static const char *version_directory(struct change *change, const struct package_record *package,
                                     const char *version)
{
    return path_tidy(change->context.arena,
                     path_join(change->context.arena, package->directory, version));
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
    FOR_EACH (version, versions)
        transaction_drop(&change->transaction, version_directory(change, package, *version));
    struct directory_entries entries;
    if (directory_list(arena, change_path(change, package->directory), &entries) && !entries.count)
        transaction_drop(&change->transaction, path_tidy(arena, package->directory));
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
    if (table_add(arena, done, place))
        transaction_take(&change->transaction, version_directory(change, package, version));
    return true;
}

static bool refuse_later_layer(struct change *change, const char *title, struct place place)
{
    report_error(change->context.diagnostics, place,
                 "%s is not in the first entry of the search path", title);
    return report_hint(change->context.diagnostics,
                       "only that is changed: name this repository with --srcdir");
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
            if (!words_contain(all, *each))
                vector_push(arena, &all, *each);
        if (words_contain(versions, version))
            vector_push(arena, &holders, *package);
    }
    const struct database_file *later = change_later_layer_with(change, name, version);
    if (!holders.count && later)
        return refuse_later_layer(change, arena_format(arena, "%s %s", name, version),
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
    struct diagnostics *diagnostics = change->context.diagnostics;
    const struct package_record *package =
        inventory_find(&change->inventory, name_or_alias, diagnostics);
    if (!package)
        return false;
    if (!database_file_package(change->database, package->name))
        return refuse_later_layer(change, package->name, package->place);
    change_list_claims(change);
    return version ? remove_version(change, package->name, version)
                   : remove_package(change, package->name);
}
