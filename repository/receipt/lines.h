/*
 * The text of receipts and of the history: a heading, then lines of "KEYWORD VALUE". A byte of a
 * value that a line cannot hold, or that an editor might change, is written as %XX.
 */
#ifndef REPOSITORY_RECEIPT_LINES_H
#define REPOSITORY_RECEIPT_LINES_H

#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/text.h"

/* Adds nothing if `value` is NULL. */
void lines_add(struct buffer *out, const char *keyword, const char *value);

/* Takes one line, whose texts live in the arena. False if the line is wrong. */
typedef bool line_taker(void *data, const char *keyword, const char *value);

/* Reads a file that must start with `heading`. Reports every failure. */
bool lines_read(struct arena *arena, const char *path, const char *heading, line_taker *take,
                void *data, struct diagnostics *diagnostics);

/* Whether a text is a SHA-256 digest in hexadecimal. */
bool lines_is_digest(const char *text);

#endif
