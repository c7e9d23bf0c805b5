/*
 * Comparing files by meaning. Line ends, a byte-order mark, and what CVS fills into keywords such
 * as "Id" do not count. Nor do modes, times, and the files of version control and editors. Links
 * are followed. Each function reports what it cannot read, and then returns false.
 */
#ifndef REPOSITORY_DIFF_FILE_DIFF_H
#define REPOSITORY_DIFF_FILE_DIFF_H

#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/text.h"

enum difference { DIFFERENCE_NONE, DIFFERENCE_ADDED, DIFFERENCE_REMOVED, DIFFERENCE_CHANGED };

/* Whether something that is not alike on two sides came, went or changed. */
static inline enum difference difference_of(const void *before, const void *after)
{
    return !before ? DIFFERENCE_ADDED : !after ? DIFFERENCE_REMOVED : DIFFERENCE_CHANGED;
}

struct file_difference {
    const char *name; /* below the two directories */
    enum difference kind;
};

struct file_differences {
    VECTOR_OF(struct file_difference);
};

/* Takes what does not count out of a text. One with a NUL byte stays as it is. */
void text_drop_noise(struct buffer *text);

bool files_compare(const char *before, const char *after, bool *are_alike,
                   struct diagnostics *diagnostics);

/* The files that count below a directory, in byte order. NULL stands for an empty one. */
bool directory_significant_files(struct arena *arena, const char *directory, struct words *names,
                                 struct diagnostics *diagnostics);

/* The differences are in byte order. NULL stands for an empty directory. */
bool directories_compare(struct arena *arena, const char *before, const char *after,
                         struct file_differences *differences, struct diagnostics *diagnostics);

#endif
