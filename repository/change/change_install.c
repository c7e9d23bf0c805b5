/* Putting a distribution's versions and templates in place, over what is there if need be. */
#include "repository/change/change_internal.h"

#include <stdio.h>

#include "repository/transaction/relocate.h"
#include "support/path.h"

/* Something that a distribution installs as a whole: a version, or one file of a template. */
struct item {
    const char *title;
    const char *path;                   /* below the top of both */
    const char *offered;                /* where the distribution's files are */
    const struct epk_version *version;  /* NULL for a template's file */
    const struct package_record *owner; /* an installed package whose directory it shares */
};

/* Whatever has a file's name gives way to it, and stays in the history. */
static enum walk lay_over(void *top, const struct subtree_entry *entry)
{
    const char *path = path_join(entry->arena, top, entry->relative);
    if (entry->is_directory && file_is_directory(path) && !file_link_target(entry->arena, path))
        return WALK_ON;
    return subtree_remove(path) && rename(entry->path, path) == 0 ? WALK_PAST : WALK_FAILED;
}

/* Files that the update leaves alone keep their old digests, so `verify` still finds their edits.
 */
static void update_receipt(struct arena *arena, struct receipt *receipt, struct origin origin,
                           struct content_files laid)
{
    struct table fresh = {0};
    FOR_EACH (file, laid)
        table_add(arena, &fresh, file->path);
    FOR_EACH (file, receipt->files)
        if (!table_get(&fresh, file->path))
            vector_push(arena, &laid, *file);
    if (receipt->origin.location)
        vector_push(arena, &receipt->bases, receipt->origin.location);
    receipt->files = laid;
    origin.source = receipt->origin.source; /* a hot fix does not free it from its source */
    receipt->origin = origin;
}

static bool update(struct change *change, const struct distribution *distribution, struct item item)
{
    struct arena *arena = change->context.arena;
    struct diagnostics *diagnostics = change->context.diagnostics;
    const char *installed = change_path(change, item.path);
    const char *copy = transaction_scratch(&change->transaction);
    if (file_link_target(arena, installed) || !file_is_directory(installed)) {
        report_error(diagnostics, IN_FILE(installed), "cannot update %s: this is a link or a file",
                     item.title);
        return report_hint(diagnostics, "--force puts the distribution's version in its place");
    }
    change_warn_of_edits(change, item.path, item.offered);
    struct receipt receipt = change_receipt(change, item.path);
    struct content_files laid = {0};
    if (!content_list(arena, item.offered, &laid) ||
        !relocate_copy(installed, copy, RELOCATE_COPIES) ||
        !subtree_walk(item.offered, lay_over, (void *)copy))
        return report_errno(diagnostics, "update", installed);
    if (!receipt.exists)
        return change_put_version(change, copy, item.path, distribution->origin);
    update_receipt(arena, &receipt, distribution->origin, laid);
    return change_put_receipt(change, item.path, &receipt) &&
           transaction_put(&change->transaction, copy, item.path, NULL);
}

static bool put(struct change *change, const struct distribution *distribution, struct item item)
{
    if (item.version && distribution->origin.location)
        return change_put_version(change, item.offered, item.path, distribution->origin);
    if (item.version)
        change_drop_receipt(change, item.path);
    return transaction_put(&change->transaction, item.offered, item.path, NULL);
}

static bool check_has_no_other_owner(struct change *change, const struct epk *epk, struct item item)
{
    return !item.owner || report_error(change->context.diagnostics, IN_FILE(epk->name),
                                       "%s is refused: it would change the files of %s, in %s",
                                       item.title, item.owner->name, item.owner->directory);
}

static bool refuse_other_files(struct change *change, const struct distribution *distribution,
                               struct item item, const struct name_sample *differences)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    report_error(diagnostics, IN_FILE(distribution->epk.name),
                 "%s is already installed, with other files:", item.title);
    name_sample_hint(differences, diagnostics);
    report_hint(diagnostics, "--update lays the distribution's files over it");
    return report_hint(diagnostics, item.version && item.version->is_partial
                                        ? "--force cannot replace it with one that has no script"
                                        : "--force replaces it whole");
}

static bool install_over(struct change *change, const struct distribution *distribution,
                         struct item item)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    const char *installed = change_path(change, item.path);
    bool is_update = change->settings.update;
    bool is_whole = !item.version || !item.version->is_partial;
    struct name_sample differences = {0};
    if (!content_compare(change->context.arena, installed, item.offered,
                         is_update ? CONTENT_OFFERED : CONTENT_ALL, &differences))
        return report_errno(diagnostics, "compare with the archive", installed);
    if (!differences.total) {
        change_log(change, "%s is already installed, with the same files", item.title);
        return !item.version || is_update ||
               change_renew_receipt(change, item.path, distribution->origin);
    }
    if (!check_has_no_other_owner(change, &distribution->epk, item))
        return false;
    if (!is_update && !(change->settings.force && is_whole))
        return refuse_other_files(change, distribution, item, &differences);
    change_log(change, "%s %s", is_update ? "updating" : "replacing", item.title);
    if (is_update && item.version)
        return update(change, distribution, item);
    if (item.version)
        change_warn_of_edits(change, item.path, NULL);
    return put(change, distribution, item);
}

/* Two distributions of one change may bring the same thing, if they agree on its files. */
static bool check_agrees(struct change *change, const struct epk *epk, struct item item,
                         const char *earlier)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    struct name_sample differences = {0};
    if (!content_compare(change->context.arena, earlier, item.offered,
                         change->settings.update ? CONTENT_OFFERED : CONTENT_ALL, &differences))
        return report_errno(diagnostics, "compare with the archive", earlier);
    if (!differences.total)
        return true;
    report_error(diagnostics, IN_FILE(epk->name),
                 "an earlier distribution brings %s too, with other files:", item.title);
    name_sample_hint(&differences, diagnostics);
    return report_hint(diagnostics, "add them one at a time");
}

static bool install(struct change *change, const struct distribution *distribution,
                    struct item item)
{
    const char *installed = change_path(change, item.path);
    item.offered = path_join(change->context.arena, distribution->epk.top, item.path);
    if (!table_add(change->context.arena, &change->offered_paths, item.path)) {
        const char *staged = transaction_staged(&change->transaction, item.path);
        return check_agrees(change, &distribution->epk, item, staged ? staged : installed);
    }
    if (file_name_is_taken(installed))
        return install_over(change, distribution, item);
    return check_has_no_other_owner(change, &distribution->epk, item) &&
           put(change, distribution, item);
}

/* A new record may share an installed package's directory, but not alter what is in it. */
static const struct package_record *directory_owner(struct change *change, const struct epk *epk,
                                                    const struct package_record *package)
{
    if (database_file_package(change->database, package->name))
        return NULL;
    const char *place = change_resolve(change, package->directory);
    const struct package_record *other = change_other_package_at(change, package, place, false);
    return other && file_exists(place) && !database_file_package(epk->database, other->name) ? other
                                                                                             : NULL;
}

bool change_install_files(struct change *change, const struct distribution *distribution)
{
    struct arena *arena = change->context.arena;
    const struct epk *epk = &distribution->epk;
    bool fine = true;
    struct table done = {0};
    FOR_EACH (version, epk->versions) {
        struct item item = {.title =
                                text_concatenate(arena, version->package->name, " ", version->name),
                            .path = version->directory,
                            .version = version,
                            .owner = directory_owner(change, epk, version->package)};
        if (table_add(arena, &done, item.path))
            fine &= install(change, distribution, item);
    }
    FOR_EACH (file, epk->template_files)
        fine &= change_check_inside(change, *file) &&
                install(change, distribution, (struct item){.title = *file, .path = *file});
    return fine;
}
