/* Opening a tar or zip archive for reading with libarchive. Private to repository/epk/. */
#ifndef REPOSITORY_EPK_ARCHIVE_INPUT_H
#define REPOSITORY_EPK_ARCHIVE_INPUT_H

#include <archive.h>
#include <locale.h>
#include <zlib.h>

#include "repository/epk/progress.h"
#include "support/diagnostics.h"
#include "support/digest.h"

struct archive_input {
    const char *path;    /* the caller sets these four */
    const char *scratch; /* a directory for temporary files */
    struct progress progress;
    struct diagnostics *diagnostics;
    struct archive *archive;
    int descriptor; /* the rest is private */
    gzFile file;
    locale_t usual_locale;
    char chunk[128 * 1024];
};

/* Gives the file's digest too, unless `sha256` is NULL. Call archive_input_close in any case. */
bool archive_input_open(struct archive_input *input, struct digest *sha256);
void archive_input_close(struct archive_input *input);

/* After the last member: whether the archive is whole, and its checksum is right. */
bool archive_input_check_end(struct archive_input *input);

/* Reports libarchive's last error, and returns false. */
bool archive_input_fail(struct archive_input *input);

#endif
