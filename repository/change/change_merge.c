/* Taking over from another repository whatever this one lacks. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "repository/diff/file_diff.h"
#include "support/path.h"
#include "support/subtree.h"

struct merger {
    struct change *change;
    const struct database_file *other;
    const char *folder; /* the one whose files are being merged; empty for the top */
    bool are_versions;  /* of what is being merged just now */
    struct table done;
    struct name_sample clashes;     /* files that differ between two versions of one name */
    struct name_sample passed_over; /* other files that both sides have, and that differ */
};

/* Notes the files that really differ between the two sides, by their paths in this repository. */
static bool compare(struct merger *merger, const char *from, const char *path)
{
    static const char *const verdicts[] = {[DIFFERENCE_ADDED] = "only theirs",
                                           [DIFFERENCE_REMOVED] = "only ours",
                                           [DIFFERENCE_CHANGED] = "differs"};
    struct repository_context context = merger->change->context;
    struct name_sample *sample = merger->are_versions ? &merger->clashes : &merger->passed_over;
    const char *ours = change_path(merger->change, path);
    if (file_is_directory(ours) && file_is_directory(from)) {
        struct file_differences found = {0};
        bool fine = directories_compare(context.arena, ours, from, &found, context.diagnostics);
        FOR_EACH (file, found)
            name_sample_add(
                sample, context.arena,
                arena_format(context.arena, "%s/%s (%s)", path, file->name, verdicts[file->kind]));
        return fine;
    }
    bool are_alike = false;
    if (file_is_regular(ours) && file_is_regular(from) &&
        !files_compare(ours, from, &are_alike, context.diagnostics))
        return false;
    if (!are_alike)
        name_sample_add(sample, context.arena, arena_format(context.arena, "%s (differs)", path));
    return true;
}

/* A version keeps the receipt that it has there. */
static bool put_version(struct merger *merger, const char *copy, const char *from, const char *path)
{
    struct change *change = merger->change;
    struct arena *arena = change->context.arena;
    struct receipt receipt;
    (void)receipt_read(&receipt, arena, merger->other->root, path, &(struct diagnostics){0});
    if (!receipt.exists)
        return change_put_version(change, copy, path,
                                  (struct origin){.location = path_absolute(arena, from)});
    return change_put_receipt(change, path, &receipt) &&
           transaction_put(&change->transaction, copy, path, NULL);
}

/* Never replaces anything. */
static bool copy_if_absent(struct merger *merger, const char *from, const char *path,
                           const char *title)
{
    struct change *change = merger->change;
    struct arena *arena = change->context.arena;
    if (!table_add(arena, &merger->done, path))
        return true;
    if (file_name_is_taken(change_path(change, path)))
        return compare(merger, from, path);
    change_log(change, "copying %s", title);
    const char *copy = transaction_scratch(&change->transaction);
    if (!progress_step(change->settings.progress, "copying", merger->done.count) ||
        !subtree_copy(from, copy))
        return report_errno(change->context.diagnostics, "copy", from);
    return change_check_inside(change, path) &&
           (!merger->are_versions ? transaction_put(&change->transaction, copy, path, NULL)
                                  : put_version(merger, copy, from, path));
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
        bool is_taken = file_name_is_taken(change_path(change, path));
        bool is_version = !holds_package(merger, package, *version);
        if (is_taken || !is_version ? !check_can_pass_over(change, package, from, path)
                                    : !change_check_version_place(change, package, path))
            return false;
        /* A folder of notes that both sides have is no clash of versions. */
        merger->are_versions = package_find_script(arena, from, package->script) != NULL;
        if (is_version && !copy_if_absent(merger, from, path,
                                          arena_format(arena, "%s %s", package->name, *version)))
            return false;
    }
    return true;
}

/* Our version of one package and their version of the next would make a mixture nobody has tried.
 */
static bool check_clashes(const struct merger *merger)
{
    struct diagnostics *diagnostics = merger->change->context.diagnostics;
    bool keep_ours = merger->change->settings.keep_ours;
    if (!merger->clashes.total)
        return true;
    report(diagnostics, keep_ours ? SEVERITY_WARNING : SEVERITY_ERROR, IN_FILE(merger->other->root),
           "it has versions of the same names as ours, with other files%s:",
           keep_ours ? ", which are not merged" : "");
    name_sample_hint(&merger->clashes, diagnostics);
    return keep_ours ||
           report_hint(diagnostics, "--keep_ours merges the rest all the same; `ecosadmin extract` "
                                    "makes a layer of the differences");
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
        (!*merger->folder && (entry->name[0] == '.' || text_equal(entry->name, "ecos.db"))))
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
    merger->are_versions = false;
    if (!file_is_directory(path) || subtree_walk(path, merge_file, merger))
        return true;
    return diagnostics->errors == errors_before && report_errno(diagnostics, "read", path);
}

bool change_merge(struct change *change, const char *directory)
{
    struct merger merger = {.change = change};
    if (!inventory_require_undamaged(&change->inventory, change->context.diagnostics) ||
        !repository_check_root(change->context.arena, directory,
                               "name the directory that holds ecos.db",
                               change->context.diagnostics) ||
        !(merger.other = database_file_read(change->context, directory, "ecos.db", NULL)) ||
        !database_file_demand_sound(merger.other, change->context.diagnostics) ||
        !change_take_records(change, merger.other, true))
        return false;
    change_note_subject(change, directory, NULL);
    change_list_claims(change);
    FOR_EACH (package, merger.other->records.packages)
        if (!merge_versions(&merger, *package))
            return false;
    if (!check_clashes(&merger) || !merge_files(&merger, "pkgconf") ||
        !merge_files(&merger, "templates") || !merge_files(&merger, "classes") ||
        !merge_files(&merger, ""))
        return false;
    if (merger.passed_over.total) {
        report_warning(change->context.diagnostics, IN_FILE(directory),
                       "these files are not merged, since we have others of those names:");
        name_sample_hint(&merger.passed_over, change->context.diagnostics);
    }
    return true;
}
