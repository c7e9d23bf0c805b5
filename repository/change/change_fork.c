/* Copying a version from a later entry of the search path into the first, where it hides that. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "repository/epk/unpack.h"
#include "support/path.h"

struct original {
    const char *version;
    const char *path;
    const struct database_file *layer;
    const struct package_record *record;
};

/* The version that ecosconfig would load. */
static bool find_original(struct change *change, const char *name, const char *wanted,
                          struct original *original)
{
    struct arena *arena = change->context.arena;
    struct repository *repository = inventory_repository(&change->inventory, change->context);
    const struct package *package = repository_package(repository, name);
    const struct package_version *version = package ? package_find_version(package, wanted) : NULL;
    *original = (struct original){0};
    for (size_t i = 0; version && !original->record && i < repository->layers.count; i++) {
        const struct database_file *layer = change->inventory.layers.at[i];
        if (!text_equal(repository->layers.at[i].root, version->root))
            continue;
        FOR_EACH (record, layer->records.packages)
            if (text_equal((*record)->name, name) && !(*record)->faulty &&
                text_equal(change_version_directory(change, *record, version->name),
                           version->directory))
                *original = (struct original){arena_copy(arena, version->name),
                                              arena_copy(arena, version->path), layer, *record};
    }
    repository_free(repository);
    return original->record ||
           report_error(change->context.diagnostics, NOWHERE, "%s has no version%s%s", name,
                        wanted ? " " : "", wanted ? wanted : "");
}

struct copy {
    const char *original;
    const char *top;
};

/* The copy belongs to no checkout, and a link that leads out of it would lead elsewhere. */
static enum walk detach(void *data, const struct subtree_entry *entry)
{
    const struct copy *copy = data;
    if (content_is_version_control(entry->name))
        return subtree_remove(entry->path) ? WALK_PAST : WALK_FAILED;
    const char *original = path_join(entry->arena, copy->original, entry->relative);
    if (!entry->is_link || unpack_link_stays_within(copy->top, entry->relative) ||
        !file_exists(original))
        return WALK_ON;
    return subtree_remove(entry->path) && subtree_copy(original, entry->path) ? WALK_ON
                                                                              : WALK_FAILED;
}

static bool take_record(struct change *change, const struct original *original,
                        const struct package_record **home)
{
    const struct package_record *known =
        database_file_package(change->database, original->record->name);
    *home = known ? known : original->record;
    const char *fault = record_path_fault(change->context.arena, *home);
    if (fault)
        return report_error(change->context.diagnostics, (*home)->place, "cannot fork %s: %s",
                            (*home)->name, fault);
    if (!known)
        database_file_append(change->database,
                             database_file_package_text(original->layer, original->record));
    return true;
}

bool change_fork(struct change *change, const char *name_or_alias, const char *version)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    const struct package_record *package;
    struct original original;
    if (!inventory_require_undamaged(&change->inventory, diagnostics) ||
        !(package = inventory_find(&change->inventory, name_or_alias, diagnostics)) ||
        !find_original(change, package->name, version, &original))
        return false;
    if (original.layer == change->database) {
        report_error(diagnostics, NOWHERE, "%s %s is in the first entry of the search path already",
                     package->name, original.version);
        return report_hint(diagnostics,
                           "edit it in %s, or put a new layer first: `init --empty DIR`",
                           original.path);
    }
    if (!take_record(change, &original, &package))
        return false;
    const char *directory = change_version_directory(change, package, original.version);
    if (file_name_is_taken(change_path(change, directory)))
        return report_error(diagnostics, NOWHERE, "cannot fork %s: %s exists already",
                            package->name, change_path(change, directory));
    change_list_claims(change);
    if (!change_check_version_place(change, package, directory))
        return false;
    struct copy copy = {original.path, transaction_scratch(&change->transaction)};
    if (!subtree_copy(original.path, copy.top) || !subtree_walk(copy.top, detach, &copy))
        return report_errno(diagnostics, "copy", original.path);
    change_note_subject(change, package->name, original.version);
    change_log(change, "copying %s %s to %s", package->name, original.version,
               change_path(change, directory));
    return change_put_version(change, copy.top, directory,
                              (struct origin){.location = original.path});
}
