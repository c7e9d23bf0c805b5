/* Taking over from another repository whatever this one lacks. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "support/path.h"
#include "support/subtree.h"

struct merger {
    struct change *change;
    const struct database_file *other;
    const char *folder; /* the one whose files are being merged; empty for the top */
    struct table done;
};

/* Never replaces anything. */
static bool copy_if_absent(struct merger *merger, const char *from, const char *path,
                           const char *title)
{
    struct change *change = merger->change;
    struct arena *arena = change->context.arena;
    if (file_name_is_taken(change_path(change, path)) || !table_add(arena, &merger->done, path))
        return true;
    change_log(change, "copying %s", title);
    const char *copy = transaction_scratch(&change->transaction);
    if (!progress_step(change->settings.progress, "copying", merger->done.count) ||
        !subtree_copy(from, copy))
        return report_errno(change->context.diagnostics, "copy", from);
    return change_check_inside(change, path) && transaction_put(&change->transaction, copy, path);
}

/* Whether a folder in a package's directory is not a version, but leads to another package. */
static bool holds_package(const struct merger *merger, const struct package_record *package,
                          const char *folder)
{
    struct arena arena = {0};
    const char *path = path_tidy(&arena, path_join(&arena, package->directory, folder));
    bool holds = false;
    FOR_EACH (other, merger->other->records.packages)
        holds = holds || path_is_within(path_tidy(&arena, (*other)->directory), path);
    arena_free(&arena);
    return holds;
}

/* A version that is passed over must not leave its package without the script. */
static bool check_can_pass_over(struct change *change, const struct package_record *package,
                                const char *from, const char *path)
{
    struct arena *arena = change->context.arena;
    const char *installed = change_path(change, path);
    bool is_taken = file_name_is_taken(installed);
    if (!package_find_script(arena, from, package->script) ||
        (is_taken && (database_file_package(change->database, package->name) ||
                      package_find_script(arena, installed, package->script))))
        return true;
    return report_error(change->context.diagnostics, package->place, "package %s is refused: %s %s",
                        package->name, path,
                        is_taken ? "exists already, with other files" : "holds another package");
}

static bool merge_versions(struct merger *merger, const struct package_record *package)
{
    struct change *change = merger->change;
    struct arena *arena = change->context.arena;
    /* Versions go where the record that stays will find them. */
    const struct package_record *home = database_file_package(change->database, package->name);
    if (!home)
        home = database_file_package(merger->other, package->name);
    const char *fault = record_path_fault(arena, package);
    if (fault || (fault = record_path_fault(arena, home)))
        return report_error(change->context.diagnostics, package->place,
                            "package %s is refused: %s", package->name, fault);
    const char *directory = path_join(arena, merger->other->root, package->directory);
    struct words versions = inventory_versions(merger->other, package);
    FOR_EACH (version, versions) {
        const char *path = path_tidy(arena, path_join(arena, home->directory, *version));
        const char *from = path_join(arena, directory, *version);
        if (file_name_is_taken(change_path(change, path)) ||
            holds_package(merger, package, *version)) {
            if (!check_can_pass_over(change, package, from, path))
                return false;
        } else if (!change_check_version_place(change, package, path) ||
                   !copy_if_absent(merger, from, path,
                                   arena_format(arena, "%s %s", package->name, *version))) {
            return false;
        }
    }
    return true;
}

static enum walk merge_file(void *data, const struct subtree_entry *entry)
{
    struct merger *merger = data;
    struct arena *arena = merger->change->context.arena;
    if (entry->is_directory)
        return *merger->folder && !repository_ignores(entry->name) ? WALK_ON : WALK_PAST;
    bool is_linked_folder = *merger->folder && file_is_directory(entry->path);
    /* At the top, names with a dot are a transaction's or version control's. */
    if (!(file_is_regular(entry->path) || is_linked_folder) || text_ends_with(entry->name, "~") ||
        (!*merger->folder && entry->name[0] == '.'))
        return WALK_ON;
    const char *title = arena_format(arena, "%s%sfile %s", merger->folder,
                                     *merger->folder ? " " : "", entry->relative);
    return copy_if_absent(merger, entry->path, path_join(arena, merger->folder, entry->relative),
                          title)
               ? WALK_ON
               : WALK_FAILED;
}

static bool merge_files(struct merger *merger, const char *folder)
{
    struct diagnostics *diagnostics = merger->change->context.diagnostics;
    const char *path = path_join(merger->change->context.arena, merger->other->root, folder);
    unsigned errors_before = diagnostics->errors;
    merger->folder = folder;
    if (!file_is_directory(path) || subtree_walk(path, merge_file, merger))
        return true;
    return diagnostics->errors == errors_before && report_errno(diagnostics, "read", path);
}

bool change_merge(struct change *change, const char *directory)
{
    struct merger merger = {.change = change};
    if (!inventory_require_undamaged(&change->inventory, change->context.diagnostics) ||
        !(merger.other = database_file_read(change->context, directory, "ecos.db", NULL)) ||
        !database_file_demand_sound(merger.other, change->context.diagnostics) ||
        !change_take_records(change, merger.other, true))
        return false;
    change_list_claims(change);
    FOR_EACH (package, merger.other->records.packages)
        if (!merge_versions(&merger, *package))
            return false;
    return merge_files(&merger, "pkgconf") && merge_files(&merger, "templates") &&
           merge_files(&merger, "classes") && merge_files(&merger, "");
}
