#include "repository/receipt/receipt.h"

#include <errno.h>

#include "repository/database/repository.h"
#include "repository/database/version.h"
#include "repository/receipt/lines.h"
#include "support/path.h"
#include "support/subtree.h"
#include "support/table.h"

static const char heading[] = "cdlkit receipt 1";
static const char suffix[] = ".receipt";

const char *receipt_path(struct arena *arena, const char *directory)
{
    return text_concatenate(arena, RECEIPT_DIRECTORY "/", directory, suffix);
}

struct words receipt_versions(const struct database_file *layer,
                              const struct package_record *package)
{
    struct arena *arena = layer->arena;
    struct words versions = {0};
    if (!package->directory || !package->script)
        return versions;
    const char *directory = path_join(arena, layer->root, package->directory);
    struct words folders = inventory_versions(layer, package);
    FOR_EACH (name, folders)
        if (package_find_script(arena, path_join(arena, directory, *name), package->script))
            vector_push(arena, &versions, *name);
    struct directory_entries receipts = {0};
    if (!record_path_fault(arena, package))
        (void)directory_list(
            arena,
            text_concatenate(arena, layer->root, "/" RECEIPT_DIRECTORY "/", package->directory),
            &receipts);
    FOR_EACH (file, receipts) {
        if (file->is_directory || !text_ends_with(file->name, suffix))
            continue;
        const char *name = text_without_end(arena, file->name, suffix);
        if (version_name_is_valid(name) && !words_contain(versions, name))
            vector_push(arena, &versions, name);
    }
    version_sort(&versions);
    return versions;
}

struct reader {
    struct arena *arena;
    struct receipt *receipt;
    struct table paths;
};

static bool set_once(const char **field, const char *value)
{
    bool is_first = !*field;
    *field = value;
    return is_first;
}

static bool take_line(void *data, const char *keyword, const char *value)
{
    struct reader *reader = data;
    struct receipt *receipt = reader->receipt;
    if (text_equal(keyword, "from"))
        return set_once(&receipt->origin.location, value);
    if (text_equal(keyword, "sha256"))
        return lines_is_digest(value) && set_once(&receipt->origin.sha256, value);
    if (text_equal(keyword, "source"))
        return set_once(&receipt->origin.source, value);
    if (text_equal(keyword, "key"))
        return set_once(&receipt->origin.key, value);
    if (text_equal(keyword, "over")) {
        vector_push(reader->arena, &receipt->bases, value);
        return true;
    }
    vector_push(reader->arena, &receipt->files, (struct content_file){value, keyword});
    return lines_is_digest(keyword) && *value && path_stays_below(value) &&
           !content_is_version_control(value) && table_add(reader->arena, &reader->paths, value);
}

bool receipt_read(struct receipt *receipt, struct arena *arena, const char *root,
                  const char *directory, struct diagnostics *diagnostics)
{
    const char *path = path_join(arena, root, receipt_path(arena, directory));
    *receipt = (struct receipt){0};
    if (!file_exists(path) && (errno == ENOENT || errno == ENOTDIR))
        return true;
    struct reader reader = {.arena = arena, .receipt = receipt};
    receipt->exists = lines_read(arena, path, heading, take_line, &reader, diagnostics);
    if (receipt->exists)
        return true;
    *receipt = (struct receipt){0};
    return report_hint(diagnostics, "restore the receipt, or delete it and run `ecosadmin adopt`");
}

/* A file's line is that of sha256sum, so `sha256sum -c` can check a version too. */
void receipt_print(struct buffer *out, const struct receipt *receipt)
{
    buffer_add_all(out, heading, "\n");
    lines_add(out, "from", receipt->origin.location);
    lines_add(out, "sha256", receipt->origin.sha256);
    lines_add(out, "source", receipt->origin.source);
    lines_add(out, "key", receipt->origin.key);
    FOR_EACH (base, receipt->bases)
        lines_add(out, "over", *base);
    buffer_add_char(out, '\n');
    FOR_EACH (file, receipt->files) {
        buffer_add(out, file->digest);
        lines_add(out, " ", file->path);
    }
}

struct comparison {
    struct arena *arena;
    struct diagnostics *diagnostics;
    bool with_version_control;
    bool is_complete;
    struct table unseen; /* from a path to its digest, until the walk meets it */
    struct receipt_differences *differences;
};

static void note(struct comparison *comparison, const char *path, enum receipt_verdict verdict)
{
    vector_push(comparison->arena, comparison->differences,
                (struct receipt_difference){arena_copy(comparison->arena, path), verdict});
}

static enum walk compare_entry(void *data, const struct subtree_entry *entry)
{
    struct comparison *comparison = data;
    if (content_is_version_control(entry->name)) {
        if (comparison->with_version_control)
            note(comparison, entry->relative, RECEIPT_VERSION_CONTROL);
        return WALK_PAST;
    }
    if (entry->is_directory)
        return WALK_ON;
    const struct content_file *file = table_get(&comparison->unseen, entry->relative);
    struct digest digest;
    if (!file)
        note(comparison, entry->relative, RECEIPT_ADDED);
    else if (!content_digest_entry(entry, &digest))
        comparison->is_complete = report_errno(comparison->diagnostics, "read", entry->path);
    else if (!text_equal(digest.text, file->digest))
        note(comparison, entry->relative, RECEIPT_CHANGED);
    if (file)
        table_put(comparison->arena, &comparison->unseen, file->path, NULL);
    return WALK_ON;
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(((const struct receipt_difference *)a)->path,
                  ((const struct receipt_difference *)b)->path);
}

bool receipt_compare(const struct receipt *receipt, struct arena *arena, const char *path,
                     bool with_version_control, struct receipt_differences *differences,
                     struct diagnostics *diagnostics)
{
    struct comparison comparison = {.arena = arena,
                                    .diagnostics = diagnostics,
                                    .with_version_control = with_version_control,
                                    .is_complete = true,
                                    .differences = differences};
    *differences = (struct receipt_differences){0};
    FOR_EACH (file, receipt->files)
        table_put(arena, &comparison.unseen, file->path, file);
    if (file_is_directory(path) && !subtree_walk(path, compare_entry, &comparison))
        return report_errno(diagnostics, "read all of the directory", path);
    FOR_EACH (file, receipt->files)
        if (table_get(&comparison.unseen, file->path))
            note(&comparison, file->path, RECEIPT_DELETED);
    vector_sort(differences, compare_paths);
    return comparison.is_complete;
}

const char *receipt_verdict_name(enum receipt_verdict verdict)
{
    static const char *const names[] = {[RECEIPT_CHANGED] = "changed",
                                        [RECEIPT_ADDED] = "added",
                                        [RECEIPT_DELETED] = "deleted",
                                        [RECEIPT_VERSION_CONTROL] = "version control"};
    return names[verdict];
}
