#include "repository/epk/archive_input.h"

#include <errno.h>
#include <string.h>

/* Far more than the padding of any tar program. */
enum { MOST_TRAILING_CHUNKS = 512 };

/* zlib does the gzip layer, since libarchive's ignores the checksum. Other data passes through. */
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

/* A filter that libarchive was built without would start a program, and says so by a warning. */
static void support_own_filters(struct archive *archive)
{
    static int (*const filters[])(struct archive *) = {
        archive_read_support_filter_bzip2, archive_read_support_filter_compress,
        archive_read_support_filter_lz4,   archive_read_support_filter_lzip,
        archive_read_support_filter_lzma,  archive_read_support_filter_xz,
        archive_read_support_filter_zstd,
    };
    struct archive *probe = must_have_memory(archive_read_new());
    for (size_t i = 0; i < COUNT_OF(filters); i++)
        if (filters[i](probe) == ARCHIVE_OK)
            filters[i](archive);
    archive_read_free(probe);
}

bool archive_input_open(struct archive_input *input, const char *path,
                        struct diagnostics *diagnostics)
{
    input->archive = must_have_memory(archive_read_new());
    input->path = path;
    input->diagnostics = diagnostics;
    input->file = gzopen(path, "rbe");
    if (!input->file)
        return report_errno(diagnostics, "read the archive", path);
    gzbuffer(input->file, sizeof input->chunk / 2);
    support_own_filters(input->archive);
    archive_read_support_format_tar(input->archive);
    return archive_read_open(input->archive, input, NULL, read_chunk, NULL) == ARCHIVE_OK ||
           archive_input_fail(input);
}

void archive_input_close(struct archive_input *input)
{
    archive_read_free(input->archive);
    if (input->file)
        gzclose(input->file);
}

bool archive_input_check_end(struct archive_input *input)
{
    /* libarchive takes a file that stops between two members for a whole one. */
    if (archive_filter_bytes(input->archive, 0) == archive_read_header_position(input->archive)) {
        archive_set_error(input->archive, EIO, "it is truncated");
        return archive_input_fail(input);
    }
    const void *chunk;
    la_ssize_t got = 1;
    for (int i = 0; got > 0 && i < MOST_TRAILING_CHUNKS; i++)
        got = read_chunk(input->archive, input, &chunk);
    return got >= 0 || archive_input_fail(input);
}

bool archive_input_fail(struct archive_input *input)
{
    const char *cause = archive_error_string(input->archive);
    report_error(input->diagnostics, IN_FILE(input->path), "cannot read the archive: %s",
                 cause ? cause : "it is damaged");
    return report_hint(input->diagnostics, "it must be a whole tar archive, compressed or not");
}
