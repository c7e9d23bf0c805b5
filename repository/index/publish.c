#include "repository/index/publish.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "repository/database/version_digest.h"
#include "repository/index/signature.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

static const char *in_folder(const struct publication *publication, const char *name)
{
    return path_join(publication->context.arena, publication->folder, name);
}

static const char *title_of(struct arena *arena, const struct index_package *package)
{
    return text_concatenate(arena, package->name, " ", package->version);
}

static bool read_old_index(struct publication *publication)
{
    struct arena *arena = publication->context.arena;
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *path = in_folder(publication, INDEX_FILE);
    struct buffer text = {0};
    bool fine = !file_name_is_taken(path) ||
                (file_read_at_most(path, &text, (size_t)INDEX_LIMIT_MIB << 20)
                     ? index_parse(&publication->old, arena, buffer_span(&text), path, diagnostics)
                     : report_errno(diagnostics, "read", path));
    buffer_free(&text);
    if (!fine)
        return report_hint(diagnostics, "restore it: it holds the serial number to go on from");
    FOR_EACH (package, publication->old.withdrawn)
        table_put(arena, &publication->old_versions, title_of(arena, package), package);
    FOR_EACH (distribution, publication->old.distributions) {
        table_put(arena, &publication->old_files, distribution->file, distribution);
        FOR_EACH (package, distribution->packages)
            table_put(arena, &publication->old_versions, title_of(arena, package), package);
    }
    return true;
}

static bool refuse_change(struct publication *publication, const char *path, const char *title)
{
    report_error(publication->context.diagnostics, IN_FILE(path),
                 "%s was published already, with other bytes", title);
    return report_hint(publication->context.diagnostics,
                       "people may have installed it: restore that file, and pack a new version");
}

/* A file may come back under another name, and a version in another file, but neither changed. */
static bool check_unchanged(struct publication *publication, const char *path,
                            const struct index_distribution *distribution,
                            const struct index_package *package)
{
    const char *title = title_of(publication->context.arena, package);
    const struct index_package *published = table_get(&publication->old_versions, title);
    if (published && !text_equal(published->digest, package->digest))
        return refuse_change(publication, path, title);
    const struct index_distribution *old = table_get(&publication->old_files, distribution->file);
    if (old && !text_equal(old->sha256, distribution->sha256))
        FOR_EACH (had, old->packages)
            if (text_equal(had->name, package->name) && text_equal(had->version, package->version))
                return refuse_change(publication, path, title);
    return true;
}

/* `add` refuses a version whose package is installed in another directory. */
static bool take_record(struct publication *publication, const char *path,
                        const struct package_record *record)
{
    struct arena *arena = publication->context.arena;
    const char *directory = path_tidy(arena, record->directory);
    const char *known = table_get(&publication->directories, record->name);
    if (known && !text_equal(known, directory))
        return report_error(publication->context.diagnostics, IN_FILE(path),
                            "%s is in %s here, and in %s in another distribution", record->name,
                            directory, known);
    table_put(arena, &publication->directories, record->name, directory);
    vector_push(arena, &publication->records.packages, (struct package_record *)record);
    return true;
}

/*
 * Moves a version to the temporary layer, unless the same files are there already. Returns their
 * digest, or NULL after an error.
 */
static const char *move_version(struct publication *publication, const struct epk *epk,
                                const char *directory)
{
    struct arena *arena = publication->context.arena;
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *from = path_join(arena, epk->top, directory);
    const char *to = path_join(arena, publication->root, directory);
    const char *known = table_get(&publication->versions, directory);
    if (known && !file_exists(from)) /* two packages of this distribution share it */
        return known;
    struct digest digest;
    if (!version_digest(from, &digest) ||
        (!known && (!directory_make(path_directory(arena, to)) || rename(from, to) != 0))) {
        report_errno(diagnostics, text_concatenate(arena, "take ", directory), epk->name);
        return NULL;
    }
    if (known && !text_equal(known, digest.text)) {
        report_error(diagnostics, IN_FILE(epk->name),
                     "another distribution has %s too, with other files", directory);
        return NULL;
    }
    const char *text = arena_copy(arena, digest.text);
    table_put(arena, &publication->versions, directory, text);
    return text;
}

static bool take_version(struct publication *publication, const struct epk *epk,
                         const struct epk_version *version, struct index_distribution *distribution)
{
    struct arena *arena = publication->context.arena;
    const struct package_record *record = version->package;
    struct index_package package = {record->name, version->name, .aliases = record->aliases};
    if (record->text.description)
        package.description = text_on_one_line(arena, record->text.description);
    if (!take_record(publication, epk->name, record) ||
        !(package.digest = move_version(publication, epk, version->directory)) ||
        !check_unchanged(publication, epk->name, distribution, &package))
        return false;
    vector_push(arena, &distribution->packages, package);
    return true;
}

static bool examine(struct publication *publication, struct epk *epk, const char *path,
                    struct progress progress)
{
    struct repository_context context = publication->context;
    const char *top = path_join(context.arena, publication->scratch, "files");
    if (!subtree_remove(top))
        return report_errno(context.diagnostics, "remove", top);
    if (!epk_unpack(epk, context, path, top, progress) || !epk_examine(epk, context, progress))
        return false;
    if (!epk->versions.count && !epk->database->records.packages.count)
        report_warning(context.diagnostics, IN_FILE(path),
                       "it has no package, so `install` will never choose it");
    /* A record without files is for a package that the user is expected to have. */
    bool fine = true;
    FOR_EACH (package, epk->database->records.packages)
        fine &= epk_require_version(epk, *package, epk->versions.count > 0, context.diagnostics);
    return fine;
}

static bool take_distribution(struct publication *publication, const char *file,
                              struct progress progress)
{
    struct arena *arena = publication->context.arena;
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *path = in_folder(publication, file);
    struct stat status;
    struct digest digest;
    if (stat(path, &status) != 0 || !digest_file(DIGEST_SHA256, path, &digest))
        return report_errno(diagnostics, "read", path);
    struct index_distribution distribution = {file, (uint64_t)status.st_size,
                                              .sha256 = arena_copy(arena, digest.text)};
    const struct index_distribution *old = table_get(&publication->old_files, file);
    bool is_fresh = !old || !text_equal(old->sha256, digest.text);

    struct epk epk = {0};
    struct capture capture;
    capture_begin(&capture, arena, diagnostics);
    bool fine = examine(publication, &epk, path, progress);
    struct diagnostic_list said = capture_end(&capture);
    if (!fine || is_fresh) /* the warnings about an old file have been read */
        capture_replay(said, diagnostics, SEVERITY_ERROR);
    if (!fine)
        return report_hint(diagnostics, "`add` would refuse %s: mend it, or take it away", path);
    FOR_EACH (version, epk.versions)
        if (!take_version(publication, &epk, version, &distribution))
            return false;
    vector_push(arena, &publication->index.distributions, distribution);
    if (is_fresh)
        vector_push(arena, &publication->fresh, file);
    return true;
}

/* The index remembers what has gone, so that its name is never used for other files. */
static void list_withdrawn(struct publication *publication)
{
    struct arena *arena = publication->context.arena;
    struct table listed = {0};
    FOR_EACH (distribution, publication->index.distributions)
        FOR_EACH (package, distribution->packages)
            table_add(arena, &listed, title_of(arena, package));
    struct index_packages published = publication->old.withdrawn;
    FOR_EACH (distribution, publication->old.distributions)
        FOR_EACH (package, distribution->packages)
            vector_push(arena, &published, *package);
    FOR_EACH (package, published)
        if (table_add(arena, &listed, title_of(arena, package)))
            vector_push(
                arena, &publication->index.withdrawn,
                (struct index_package){package->name, package->version, .digest = package->digest});
}

bool publication_begin(struct publication *publication, struct repository_context context,
                       const char *folder, struct progress progress)
{
    *publication = (struct publication){.context = context, .folder = folder};
    struct directory_entries entries;
    if (!directory_list(context.arena, folder, &entries))
        return report_errno(context.diagnostics, "read the directory", folder);
    if (!lock_take(&publication->lock, in_folder(publication, ".index-lock"),
                   context.diagnostics) ||
        !read_old_index(publication))
        return false;
    if (!(publication->scratch = subtree_make_temporary(context.arena, context.diagnostics)))
        return false;
    publication->root = path_join(context.arena, publication->scratch, "layer");
    publication->index.serial = publication->old.serial + 1;
    bool fine = true;
    FOR_EACH (entry, entries) {
        if (entry->is_directory || *entry->name == '.' || !text_ends_with(entry->name, ".epk"))
            continue;
        if (!progress_step(progress, "indexing", publication->index.distributions.count + 1))
            return report_errno(context.diagnostics, "index", folder);
        fine &= take_distribution(publication, entry->name, progress);
    }
    list_withdrawn(publication);
    return fine;
}

bool publication_keep_needs(struct publication *publication, struct index_package *package)
{
    struct arena *arena = publication->context.arena;
    const struct index_package *old =
        table_get(&publication->old_versions, title_of(arena, package));
    if (!old)
        return false;
    FOR_EACH (need, old->needs) {
        bool is_found = false;
        FOR_EACH (found, package->needs)
            is_found |= text_equal(found->package, need->package) ||
                        (need->reason && text_equal(found->reason, need->reason));
        if (!is_found)
            vector_push(arena, &package->needs, *need);
    }
    return true;
}

/* A name that JSON cannot hold as it is would lead a client to another file. */
static bool check_reads_back(struct publication *publication, struct span text, const char *path)
{
    struct diagnostics *diagnostics = publication->context.diagnostics;
    struct index read;
    if (text.length > (size_t)INDEX_LIMIT_MIB << 20)
        return report_error(diagnostics, IN_FILE(path), "the index would be larger than %d MiB",
                            INDEX_LIMIT_MIB);
    if (!index_parse(&read, publication->context.arena, text, path, diagnostics))
        return false;
    for (size_t i = 0; i < read.distributions.count; i++) {
        const char *file = publication->index.distributions.at[i].file;
        if (!text_equal(read.distributions.at[i].file, file))
            return report_error(diagnostics, IN_FILE(in_folder(publication, file)),
                                "the name is not printable UTF-8: rename the file");
    }
    return true;
}

static bool sign(struct publication *publication, const char *secret_key, const char *file,
                 const char *signature)
{
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *comment =
        arena_format(publication->context.arena, "file:" INDEX_FILE "\tserial:%ju",
                     (uintmax_t)publication->index.serial);
    int status = process_run(&(struct process){WORDS("minisign", "-S", "-s", secret_key, "-m", file,
                                                     "-x", signature, "-t", comment),
                                               .input = STREAM_INHERITED},
                             NULL);
    if (status < 0) {
        report_errno(diagnostics, "run minisign", NULL);
        return report_hint(diagnostics, "install it: it is Debian's package minisign");
    }
    return status == 0 ||
           report_error(diagnostics, IN_FILE(secret_key),
                        "minisign could not sign with this key; nothing has changed");
}

static const char *signer_of(struct arena *arena, const char *signature)
{
    return signature_key_id(arena, file_text(arena, signature));
}

static void warn_of_key(struct publication *publication, const char *secret_key,
                        const char *signature)
{
    struct arena *arena = publication->context.arena;
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *old = signer_of(arena, in_folder(publication, INDEX_SIGNATURE_FILE));
    const char *fresh = signer_of(arena, signature);
    if (old && fresh && !text_equal(old, fresh)) {
        report_warning(diagnostics, IN_FILE(secret_key),
                       "this is the key %s, and the last index was signed with %s", fresh, old);
        report_hint(diagnostics, "customers refuse the index until they trust the new key, with "
                                 "`source add --force`");
    }
    char *key = realpath(secret_key, NULL), *folder = realpath(publication->folder, NULL);
    if (key && folder && path_is_within(key, folder)) {
        report_warning(diagnostics, IN_FILE(secret_key),
                       "the secret key lies in the folder that is to be served");
        report_hint(diagnostics, "move it away; if the folder has been served, make a new key");
    }
    free(key);
    free(folder);
}

bool publication_write(struct publication *publication, const char *secret_key)
{
    struct diagnostics *diagnostics = publication->context.diagnostics;
    const char *path = in_folder(publication, INDEX_FILE);
    const char *draft = in_folder(publication, "." INDEX_FILE);
    const char *draft_signature = in_folder(publication, "." INDEX_SIGNATURE_FILE);
    struct buffer text = {0};
    index_print(&publication->index, &text);
    bool fine = check_reads_back(publication, buffer_span(&text), path) &&
                (file_replace(draft, buffer_span(&text), PRECIOUS) ||
                 report_errno(diagnostics, "write", path)) &&
                sign(publication, secret_key, draft, draft_signature);
    buffer_free(&text);
    if (fine)
        warn_of_key(publication, secret_key, draft_signature);
    if (fine && (rename(draft, path) != 0 ||
                 rename(draft_signature, in_folder(publication, INDEX_SIGNATURE_FILE)) != 0))
        fine = report_errno(diagnostics, "write", path);
    unlink(draft);
    unlink(draft_signature);
    return fine;
}

void publication_end(struct publication *publication)
{
    if (publication->scratch)
        (void)subtree_remove(publication->scratch);
    lock_release(&publication->lock);
}
