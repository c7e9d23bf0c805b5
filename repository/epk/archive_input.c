/*
 * libarchive reads the formats and undoes the compression, except gzip: it ignores gzip's checksum,
 * so zlib does that layer. zlib reads only files, and a zip archive is read from its end, so a
 * pipe, and either of those inside other compression, go through a temporary file.
 */
#include "repository/epk/archive_input.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "repository/epk/unpack.h"
#include "support/files.h"
#include "support/path.h"

enum {
    MOST_TRAILING_CHUNKS = 512, /* far more than the padding of any tar program */
    MOST_WRAPPINGS = 4
};

/* Data that is not gzip passes through. */
static la_ssize_t read_chunk(struct archive *archive, void *data, const void **chunk)
{
    struct archive_input *input = data;
    int got = gzread(input->file, input->chunk, sizeof input->chunk);
    int code;
    (void)gzerror(input->file, &code);
    *chunk = input->chunk;
    if (got > 0 || code == Z_OK)
        return got;
    archive_set_error(archive, EIO, "%s",
                      code == Z_ERRNO       ? strerror(errno)
                      : code == Z_BUF_ERROR ? "it is truncated"
                                            : "its compressed data is damaged");
    return -1;
}

static void close_reader(struct archive_input *input)
{
    archive_read_free(input->archive);
    if (input->file)
        gzclose(input->file);
    if (input->usual_locale)
        freelocale(uselocale(input->usual_locale));
    input->archive = NULL;
    input->file = NULL;
    input->usual_locale = NULL;
}

/* libarchive recodes the names of members for the locale. */
static void start_reader(struct archive_input *input, const char *locale_name)
{
    close_reader(input);
    locale_t locale = newlocale(LC_CTYPE_MASK, locale_name, (locale_t)0);
    input->usual_locale = locale ? uselocale(locale) : NULL;
    input->archive = must_have_memory(archive_read_new());
    (void)lseek(input->descriptor, 0, SEEK_SET);
}

static bool open_as_zip(struct archive_input *input)
{
    start_reader(input, "C.UTF-8");
    archive_read_support_format_zip_seekable(input->archive);
    return archive_read_open_fd(input->archive, input->descriptor, sizeof input->chunk) ==
           ARCHIVE_OK;
}

static bool open_as_stream(struct archive_input *input, int (*support_format)(struct archive *))
{
    start_reader(input, "C");
    support_format(input->archive);
    archive_read_support_filter_bzip2(input->archive);
    archive_read_support_filter_compress(input->archive);
    archive_read_support_filter_lz4(input->archive);
    archive_read_support_filter_lzip(input->archive);
    archive_read_support_filter_lzma(input->archive);
    archive_read_support_filter_xz(input->archive);
    archive_read_support_filter_zstd(input->archive);
    input->file = gzdopen(fcntl(input->descriptor, F_DUPFD_CLOEXEC, 0), "rb");
    if (!input->file) {
        archive_set_error(input->archive, errno, "%s", strerror(errno));
        return false;
    }
    gzbuffer(input->file, sizeof input->chunk / 2);
    return archive_read_open(input->archive, input, NULL, read_chunk, NULL) == ARCHIVE_OK;
}

static bool fail_with(struct archive_input *input, const char *cause)
{
    report_error(input->diagnostics, IN_FILE(input->path), "cannot read the archive: %s", cause);
    return report_hint(input->diagnostics,
                       "it must be a whole tar or zip archive, compressed or not");
}

bool archive_input_fail(struct archive_input *input)
{
    const char *cause = archive_error_string(input->archive);
    return fail_with(input, cause ? cause : "it is damaged");
}

/* Copies what the open reader gives, or else the input itself. */
static bool copy_out(struct archive_input *input, int copy)
{
    char block[65536];
    for (uint64_t total = 0; total <= (uint64_t)UNPACK_LIMIT_GIB << 30;) {
        ssize_t got = input->archive ? archive_read_data(input->archive, block, sizeof block)
                                     : read(input->descriptor, block, sizeof block);
        if (got == 0)
            return true;
        if (got < 0 && input->archive)
            return archive_input_fail(input);
        if (got < 0 || !file_write_all(copy, block, (size_t)got) ||
            !progress_step(input->progress, "reading", 0))
            return report_errno(input->diagnostics, "read the archive", input->path);
        total += (uint64_t)got;
    }
    return fail_with(input, "it is past the limit of 1 GiB unpacked");
}

static bool go_on_with_copy(struct archive_input *input)
{
    struct arena arena = {0};
    char *name = path_join(&arena, path_directory(&arena, input->scratch), ".archive-XXXXXX");
    int copy = mkostemp(name, O_CLOEXEC);
    bool copied = copy >= 0 && unlink(name) == 0
                      ? copy_out(input, copy)
                      : report_errno(input->diagnostics, "make a temporary file", name);
    arena_free(&arena);
    close(input->descriptor);
    input->descriptor = copy;
    return copied;
}

static bool find_digest(struct archive_input *input, struct digest *sha256)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    ssize_t got;
    for (off_t at = 0; (got = pread(input->descriptor, input->chunk, sizeof input->chunk, at)) > 0;
         at += got)
        digester_add(&digester, (struct span){input->chunk, (size_t)got});
    *sha256 = digester_finish(&digester);
    return got == 0 || report_errno(input->diagnostics, "read the archive", input->path);
}

bool archive_input_open(struct archive_input *input, struct digest *sha256)
{
    struct stat status;
    input->descriptor = open(input->path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
        return report_errno(input->diagnostics, "read the archive", input->path);
    if ((!S_ISREG(status.st_mode) && !go_on_with_copy(input)) ||
        (sha256 && !find_digest(input, sha256)))
        return false;
    for (int wrappings = 0; wrappings < MOST_WRAPPINGS; wrappings++) {
        struct archive_entry *content;
        if (open_as_stream(input, archive_read_support_format_tar) || open_as_zip(input))
            return true;
        if (!open_as_stream(input, archive_read_support_format_raw) ||
            archive_read_next_header(input->archive, &content) != ARCHIVE_OK)
            return archive_input_fail(input);
        if (gzdirect(input->file) && archive_filter_count(input->archive) == 1)
            return fail_with(input, "it is in no known format");
        if (!go_on_with_copy(input))
            return false;
    }
    return fail_with(input, "it is compressed too many times over");
}

void archive_input_close(struct archive_input *input)
{
    close_reader(input);
    if (input->descriptor >= 0)
        close(input->descriptor);
}

/* Whether the compression would have shown that something is missing. */
static bool has_checked_end(struct archive_input *input)
{
    bool is_checked = !gzdirect(input->file);
    for (int i = 0; i < archive_filter_count(input->archive); i++) {
        int code = archive_filter_code(input->archive, i);
        is_checked |= code == ARCHIVE_FILTER_BZIP2 || code == ARCHIVE_FILTER_XZ ||
                      code == ARCHIVE_FILTER_LZIP || code == ARCHIVE_FILTER_ZSTD;
    }
    return is_checked;
}

bool archive_input_check_end(struct archive_input *input)
{
    if (!input->file)
        return true; /* each member of a zip archive has been checked */
    /* libarchive takes a tar file that stops between two members for a whole one. */
    if (archive_filter_bytes(input->archive, 0) == archive_read_header_position(input->archive) &&
        !has_checked_end(input))
        return fail_with(input, "it is truncated");
    const void *chunk;
    la_ssize_t got = 1;
    for (int i = 0; got > 0 && i < MOST_TRAILING_CHUNKS; i++)
        got = read_chunk(input->archive, input, &chunk);
    return got >= 0 || archive_input_fail(input);
}
