/* Keeping receipts in step with the versions that they describe. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "support/path.h"

bool change_put_receipt(struct change *change, const char *directory, const struct receipt *receipt)
{
    const char *path = receipt_path(change->context.arena, directory);
    const char *prepared = transaction_scratch(&change->transaction);
    struct buffer text = {0};
    receipt_print(&text, receipt);
    bool fine = file_has_content(change_path(change, path), buffer_span(&text)) ||
                (change_check_inside(change, path) &&
                 (file_replace(prepared, buffer_span(&text), REGENERABLE) ||
                  report_errno(change->context.diagnostics, "write the receipt", directory)) &&
                 transaction_put(&change->transaction, prepared, path, NULL));
    buffer_free(&text);
    return fine;
}

/* Gives the directory a receipt for the files at `from`, and returns their content_digest. */
static const char *describe(struct change *change, const char *directory, const char *from,
                            struct origin origin)
{
    struct arena arena = {0};
    struct receipt receipt = {.origin = origin};
    const char *digest = content_list(&arena, from, &receipt.files);
    bool fine = digest ? change_put_receipt(change, directory, &receipt)
                       : report_errno(change->context.diagnostics, "read the files of", directory);
    digest = fine ? arena_copy(change->context.arena, digest) : NULL;
    arena_free(&arena);
    return digest;
}

bool change_put_version(struct change *change, const char *prepared, const char *directory,
                        struct origin origin)
{
    if (!progress_step(change->settings.progress, "installing",
                       change->transaction.staged.count + 1))
        return report_errno(change->context.diagnostics, "install", directory);
    const char *digest = describe(change, directory, prepared, origin);
    return digest && transaction_put(&change->transaction, prepared, directory, digest);
}

struct receipt change_receipt(const struct change *change, const char *directory)
{
    struct receipt receipt;
    (void)receipt_read(&receipt, change->context.arena, change->database->root, directory,
                       &(struct diagnostics){0});
    return receipt;
}

static struct receipt_differences find_edits(const struct change *change, const char *directory,
                                             const struct receipt *receipt,
                                             bool with_version_control)
{
    struct receipt_differences edits = {0};
    if (receipt->exists)
        (void)receipt_compare(receipt, change->context.arena, change_path(change, directory),
                              with_version_control, &edits, &(struct diagnostics){0});
    return edits;
}

bool change_renew_receipt(struct change *change, const char *directory, struct origin origin)
{
    struct receipt old = change_receipt(change, directory);
    bool knows_as_much = old.origin.sha256 && (old.origin.source || !origin.source);
    return (knows_as_much && !find_edits(change, directory, &old, false).count) ||
           describe(change, directory, change_path(change, directory), origin);
}

void change_drop_receipt(struct change *change, const char *directory)
{
    const char *path = receipt_path(change->context.arena, directory);
    if (file_name_is_taken(change_path(change, path)) &&
        path_is_within(change_resolve(change, path), change->real_root))
        transaction_drop(&change->transaction, path, ALL_PARENTS);
}

struct name_sample change_edits(const struct change *change, const char *directory,
                                const char *overlay)
{
    struct arena *arena = change->context.arena;
    struct receipt receipt = change_receipt(change, directory);
    struct receipt_differences edits = find_edits(change, directory, &receipt, !overlay);
    struct name_sample sample = {0};
    FOR_EACH (edit, edits)
        if (!overlay || file_name_is_taken(path_join(arena, overlay, edit->path)))
            name_sample_add(
                &sample, arena,
                arena_format(arena, "%s (%s)", edit->path, receipt_verdict_name(edit->verdict)));
    return sample;
}

void change_warn_of_edits(struct change *change, const char *directory, const char *overlay)
{
    struct name_sample edits = change_edits(change, directory, overlay);
    if (!edits.total)
        return;
    report_warning(change->context.diagnostics, NOWHERE,
                   "these files of %s differ from their receipt:", directory);
    name_sample_hint(&edits, change->context.diagnostics);
    report_hint(change->context.diagnostics, "`ecosadmin undo` brings them back as they are now");
}

static bool adopt_package(struct change *change, const struct package_record *package,
                          struct table *done)
{
    struct arena *arena = change->context.arena;
    if (package->faulty || record_path_fault(arena, package))
        return true;
    struct words versions = receipt_versions(change->database, package);
    FOR_EACH (version, versions) {
        const char *directory = change_version_directory(change, package, *version);
        if (file_name_is_taken(change_path(change, receipt_path(arena, directory))) ||
            !table_add(arena, done, directory))
            continue;
        if (!progress_step(change->settings.progress, "writing receipts", done->count))
            return report_errno(change->context.diagnostics, "adopt", directory);
        change_log(change, "adopting %s %s", package->name, *version);
        if (!describe(change, directory, change_path(change, directory), (struct origin){0}))
            return false;
        vector_push(arena, &change->transaction.effects,
                    text_concatenate(arena, "write a receipt for ", directory));
    }
    return true;
}

bool change_adopt(struct change *change, struct words names_or_aliases)
{
    struct arena *arena = change->context.arena;
    if (!inventory_require_undamaged(&change->inventory, change->context.diagnostics))
        return false;
    FOR_EACH (wanted, names_or_aliases) {
        const struct package_record *package = change_find_own_package(change, *wanted);
        if (!package)
            return false;
        vector_push(arena, &change->subjects, package->name);
    }
    struct table done = {0};
    FOR_EACH (package, change->database->records.packages)
        if ((!names_or_aliases.count || words_contain(change->subjects, (*package)->name)) &&
            !adopt_package(change, *package, &done))
            return false;
    if (!done.count)
        change_log(change, "no version lacks a receipt");
    return true;
}
