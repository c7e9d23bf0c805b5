/* Telling text from binary files, and converting line ends, in bounded memory. */
#ifndef REPOSITORY_EPK_LINE_ENDS_H
#define REPOSITORY_EPK_LINE_ENDS_H

#include "support/text.h"

/*
 * Turns each CRLF of a file into LF, in place, unless the file holds a NUL byte. Like the next, it
 * returns false and leaves errno set on failure.
 */
bool line_ends_convert(const char *path, bool *is_binary);

/* Finds whether a file is ASCII text with LF line ends, which no installer alters. */
bool line_ends_are_safe(const char *path, bool *is_safe);
bool line_ends_text_is_safe(struct span text);

#endif
