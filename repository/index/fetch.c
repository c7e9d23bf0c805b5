#include "repository/index/fetch.h"

#include <stdio.h>
#include <sys/stat.h>

#include "repository/index/signature.h"
#include "support/digest.h"
#include "support/download.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

enum {
    RETRIES = 3,
    PAGE_LIMIT = 1 << 20, /* a signature is tiny, but a login page in its place has to fit */
    INDEX_LIMIT = INDEX_LIMIT_MIB << 20
};

struct fetched_file {
    const char *path;     /* where it is to be kept */
    const char *download; /* where it is now, or NULL for `content` */
    struct span content;
};

static bool show_progress(void *data, uint64_t received, uint64_t expected)
{
    const struct fetcher *fetcher = data;
    char text[80];
    int length = snprintf(text, sizeof text, "downloading: %ju KiB", (uintmax_t)received >> 10);
    if (expected)
        snprintf(text + length, sizeof text - (size_t)length, " of %ju", (uintmax_t)expected >> 10);
    return progress_step(fetcher->progress, text, 0);
}

static void download(struct fetcher *fetcher, struct download_request *requests, size_t count)
{
    struct download_options options = {
        .retries = RETRIES, .progress = show_progress, .data = fetcher};
    download_all(fetcher->arena, requests, count, &options);
}

static bool report_download(struct fetcher *fetcher, const char *name,
                            const struct download_request *request)
{
    return report_error(fetcher->diagnostics, NOWHERE, "cannot download %s: %s", name,
                        request->problem ? request->problem : "it was interrupted");
}

static bool is_web_page(const char *text)
{
    return text[strspn(text, BYTE_ORDER_MARK " \t\r\n")] == '<';
}

static bool report_web_page(struct fetcher *fetcher, const char *name)
{
    report_error(fetcher->diagnostics, IN_FILE(name),
                 "the server sent an HTML page, such as a login page, in place of the file");
    return report_hint(fetcher->diagnostics,
                       "check the URL, or put your name and password in ~/.netrc");
}

/* The two are kept in one file, with a NUL between them, so that they change together. */
struct signed_index {
    const char *signature;
    struct span text;
};

/* False if there is no copy that the source's key signed. */
static bool read_copy(struct fetcher *fetcher, const struct index_source *source,
                      struct buffer *bytes, struct signed_index *copy)
{
    const char *path = source_copy_path(fetcher->arena, fetcher->root, source);
    if (!file_read_at_most(path, bytes, PAGE_LIMIT + INDEX_LIMIT + 1))
        return false;
    copy->signature = buffer_text(bytes);
    size_t start = strlen(copy->signature) + 1;
    if (start > bytes->length)
        return false;
    copy->text = (struct span){copy->signature + start, bytes->length - start};
    return !signature_fault(fetcher->arena, source->key, copy->signature, copy->text);
}

static void note_copy(struct fetcher *fetcher, const struct index_source *source,
                      struct signed_index fresh)
{
    struct buffer bytes = {0};
    buffer_add_bytes(&bytes, fresh.signature, strlen(fresh.signature) + 1);
    buffer_add_bytes(&bytes, fresh.text.at, fresh.text.length);
    struct fetched_file file = {source_copy_path(fetcher->arena, fetcher->root, source),
                                .content = buffer_finish_span(&bytes, fetcher->arena)};
    vector_push(fetcher->arena, &fetcher->unkept, file);
}

static bool download_verified(struct fetcher *fetcher, const struct index_source *source,
                              struct buffer *text, struct buffer *signature)
{
    struct arena *arena = fetcher->arena;
    const char *name = source_file_name(arena, source, INDEX_FILE);
    const char *signature_name = source_file_name(arena, source, INDEX_SIGNATURE_FILE);
    struct download_request request = {source_file_url(arena, source, INDEX_FILE), .content = text,
                                       .limit = INDEX_LIMIT};
    download(fetcher, &request, 1);
    if (request.state != DOWNLOAD_ARRIVED)
        return report_download(fetcher, name, &request);
    if (is_web_page(buffer_text(text)))
        return report_web_page(fetcher, name);

    request = (struct download_request){source_file_url(arena, source, INDEX_SIGNATURE_FILE),
                                        .content = signature, .limit = PAGE_LIMIT};
    download(fetcher, &request, 1);
    if (request.state == DOWNLOAD_MISSING)
        return report_error(fetcher->diagnostics, IN_FILE(name),
                            "the index has no signature: " INDEX_SIGNATURE_FILE " is missing");
    if (request.state != DOWNLOAD_ARRIVED)
        return report_download(fetcher, signature_name, &request);
    if (is_web_page(buffer_text(signature)))
        return report_web_page(fetcher, signature_name);

    const char *fault =
        signature_fault(arena, source->key, buffer_text(signature), buffer_span(text));
    if (!fault)
        return true;
    report_error(fetcher->diagnostics, IN_FILE(name), "the index %s", fault);
    return report_hint(fetcher->diagnostics,
                       "nothing from the source %s is used; tell its publisher", source->name);
}

static bool check_serial(struct fetcher *fetcher, const struct index_source *source,
                         uint64_t serial, struct span last_text)
{
    struct arena scratch = {0};
    struct index last;
    bool is_older = index_parse(&last, &scratch, last_text, INDEX_FILE, &(struct diagnostics){0}) &&
                    serial < last.serial;
    arena_free(&scratch);
    if (!is_older)
        return true;
    report_error(fetcher->diagnostics,
                 IN_FILE(source_file_name(fetcher->arena, source, INDEX_FILE)),
                 "the index has the serial number %ju, lower than the %ju seen before",
                 (uintmax_t)serial, (uintmax_t)last.serial);
    return report_hint(fetcher->diagnostics,
                       "an old index can hide a fix; if its publisher did start afresh, remove the "
                       "source %s and add it again",
                       source->name);
}

/* `copy` is NULL if there is none. */
static bool refresh(struct fetcher *fetcher, const struct index_source *source,
                    const struct signed_index *copy, struct index *index)
{
    const char *name = source_file_name(fetcher->arena, source, INDEX_FILE);
    struct buffer text = {0}, signature = {0};
    bool fine = download_verified(fetcher, source, &text, &signature) &&
                index_parse(index, fetcher->arena, buffer_span(&text), name, fetcher->diagnostics);
    if (fine && !(copy && text_equal(copy->text.at, buffer_text(&text)))) {
        fine = !copy || check_serial(fetcher, source, index->serial, copy->text);
        if (fine)
            note_copy(fetcher, source,
                      (struct signed_index){buffer_text(&signature), buffer_span(&text)});
    }
    buffer_free(&text);
    buffer_free(&signature);
    return fine;
}

bool fetch_index(struct fetcher *fetcher, const struct index_source *source, struct index *index)
{
    struct buffer bytes = {0};
    struct signed_index copy;
    bool has_copy = read_copy(fetcher, source, &bytes, &copy);
    bool fine;
    if (!fetcher->offline)
        fine = refresh(fetcher, source, has_copy ? &copy : NULL, index);
    else if (has_copy)
        fine = index_parse(index, fetcher->arena, copy.text, source->name, fetcher->diagnostics);
    else
        fine = report_error(fetcher->diagnostics, NOWHERE,
                            "the index of %s has not been downloaded, and --offline is given",
                            source->name);
    buffer_free(&bytes);
    return fine;
}

static const char *name_of(struct fetcher *fetcher, const struct wanted_file *file)
{
    return source_file_name(fetcher->arena, file->source, file->distribution->file);
}

static const char *path_in(struct arena *arena, const char *folder, const struct wanted_file *file)
{
    return text_concatenate(arena, folder, "/", file->distribution->sha256, ".epk");
}

/* Which of "size" and "SHA-256" is not as the index says, or NULL. */
static const char *find_mismatch(const struct wanted_file *file)
{
    struct stat status;
    struct digest digest;
    if (stat(file->path, &status) != 0 || (uint64_t)status.st_size != file->distribution->size)
        return "size";
    return digest_file(DIGEST_SHA256, file->path, &digest) &&
                   text_equal(digest.text, file->distribution->sha256)
               ? NULL
               : "SHA-256";
}

static bool check_download(struct fetcher *fetcher, const struct wanted_file *file,
                           const struct download_request *request)
{
    const char *name = name_of(fetcher, file);
    if (request->state != DOWNLOAD_ARRIVED && !request->is_too_large)
        return report_download(fetcher, name, request);
    if (request->is_too_large) {
        report_error(fetcher->diagnostics, IN_FILE(name),
                     "the file is larger than the size of %ju bytes in the signed index",
                     (uintmax_t)request->limit);
        return report_hint(fetcher->diagnostics,
                           "it was altered, or the server sent a login page in its place");
    }
    const char *mismatch = find_mismatch(file);
    if (!mismatch)
        return true;
    struct buffer content = {0};
    bool is_page =
        file_read_at_most(file->path, &content, PAGE_LIMIT) && is_web_page(buffer_text(&content));
    buffer_free(&content);
    return is_page ? report_web_page(fetcher, name)
                   : report_error(fetcher->diagnostics, IN_FILE(name),
                                  "the file was altered: its %s is not the one in the signed index",
                                  mismatch);
}

bool fetch_distributions(struct fetcher *fetcher, struct wanted_files files, const char *scratch)
{
    struct arena *arena = fetcher->arena;
    const char *kept = path_join(arena, fetcher->root, STATE_DIRECTORY "/downloads");
    VECTOR(struct wanted_file *) missing = {0};
    VECTOR(struct download_request) requests = {0};
    FOR_EACH (file, files) {
        file->path = path_in(arena, kept, file);
        if (!find_mismatch(file))
            continue;
        if (fetcher->offline)
            return report_error(fetcher->diagnostics, NOWHERE,
                                "%s has not been downloaded, and --offline is given",
                                name_of(fetcher, file));
        file->path = path_in(arena, scratch, file);
        const char *url = source_file_url(arena, file->source, file->distribution->file);
        vector_push(arena, &missing, file);
        vector_push(arena, &requests,
                    (struct download_request){url, file->path, .limit = file->distribution->size});
    }
    if (missing.count && !directory_make(scratch))
        return report_errno(fetcher->diagnostics, "make the directory", scratch);
    download(fetcher, requests.at, requests.count);

    /* Those that another's failure cut short need no message. */
    bool fine = true;
    const struct wanted_file *unfinished = NULL;
    for (size_t i = 0; i < missing.count; i++) {
        const struct wanted_file *file = missing.at[i];
        if (requests.at[i].state == DOWNLOAD_UNFINISHED)
            unfinished = file;
        else if (check_download(fetcher, file, &requests.at[i]))
            vector_push(arena, &fetcher->unkept,
                        (struct fetched_file){path_in(arena, kept, file), .download = file->path});
        else
            fine = false;
    }
    return fine && (!unfinished || report_download(fetcher, name_of(fetcher, unfinished),
                                                   &(struct download_request){0}));
}

static bool keep_file(struct arena *arena, const struct fetched_file *file)
{
    const char *folder = path_directory(arena, file->path);
    if (!directory_make(folder) ||
        !file_replace(path_join(arena, folder, ".gitignore"), span_of("*\n"), REGENERABLE))
        return false;
    return file->download ? rename(file->download, file->path) == 0
                          : file_replace(file->path, file->content, PRECIOUS);
}

void fetcher_keep(struct fetcher *fetcher)
{
    FOR_EACH (file, fetcher->unkept)
        if (!keep_file(fetcher->arena, file))
            report_warning(fetcher->diagnostics, IN_FILE(file->path),
                           "cannot keep the download: %s", strerror(errno));
    fetcher->unkept.count = 0;
}
