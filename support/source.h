/* Text files as people save them, brought to one form. */
#ifndef SUPPORT_SOURCE_H
#define SUPPORT_SOURCE_H

#include "support/buffer.h"
#include "support/diagnostics.h"

enum { SOURCE_LIMIT_MIB = 64 };

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* Reads a file into an empty buffer and normalises it. Reports every failure. */
bool source_read(const char *path, struct buffer *text, struct diagnostics *diagnostics);

/* The same, but leaves the bytes as they are. Messages call the file `name`. */
bool source_read_bytes(const char *path, const char *name, struct buffer *text,
                       struct diagnostics *diagnostics);

/*
 * Drops a byte-order mark and turns every kind of line end into LF. A backslash continues
 * a line even if blanks follow it, except in a comment. No other byte changes.
 * Refuses UTF-16, binary data and merge-conflict markers, under the file name given.
 */
bool source_normalise(const char *name, struct buffer *text, struct diagnostics *diagnostics);

/* Gives an edited text the byte-order mark, the line ends and the Ctrl-Z that its file had. */
const char *source_denormalise(struct arena *arena, const char *raw, const char *text);
/* The newlines that a normalised text needs before a further command, also after a backslash. */
const char *source_separator(const char *text);
/* Adds lines to a file's raw text, before any Ctrl-Z. Every other byte stays as it is. */
const char *source_append_lines(struct arena *arena, const char *raw, struct words lines);

const char *skip_byte_order_mark(const char *text);

/* Like file_is_within, but false for hidden files there: .git/config and .env hold credentials. */
bool source_is_within(const char *path, const char *directory);

/*
 * Refuses a link that leads out of `directory` to a file with another suffix. That may be a secret
 * of the user's, which messages would quote. A file that does not exist passes.
 */
bool source_check_link(const char *path, const char *directory, struct diagnostics *diagnostics);

/* Whether a word processor's quote comes first, in UTF-8 or in Windows-1252. */
bool starts_with_typographic_quote(const char *text);

/* Advice on a word that has something unseen in it, or is left from a merge; or NULL. */
const char *describe_stray_text(const char *word);

unsigned count_newlines(const char *from, const char *to);

#endif
