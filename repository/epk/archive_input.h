/* Opening a tar archive for reading with libarchive. Private to repository/. */
#ifndef REPOSITORY_EPK_ARCHIVE_INPUT_H
#define REPOSITORY_EPK_ARCHIVE_INPUT_H

#include <archive.h>
#include <zlib.h>

#include "support/diagnostics.h"

struct archive_input {
    struct archive *archive;
    const char *path;
    struct diagnostics *diagnostics;
    gzFile file;
    char chunk[128 * 1024];
};

/* Call archive_input_close in any case. */
bool archive_input_open(struct archive_input *input, const char *path,
                        struct diagnostics *diagnostics);
void archive_input_close(struct archive_input *input);

/* After the last member: whether the archive ends as it should, and its checksum is right. */
bool archive_input_check_end(struct archive_input *input);

/* Reports libarchive's last error, and returns false. */
bool archive_input_fail(struct archive_input *input);

#endif
