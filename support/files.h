/* Reading and writing files and directories. On failure these return false and leave errno set. */
#ifndef SUPPORT_FILES_H
#define SUPPORT_FILES_H

#include "support/buffer.h"

/* All three follow links. */
bool file_exists(const char *path);
bool file_is_regular(const char *path);
bool file_is_directory(const char *path);
/* Whether the name is taken, if only by a dangling link. */
bool file_name_is_taken(const char *path);
/* What a link points to, or NULL. */
const char *file_link_target(struct arena *arena, const char *path);

/* Whether `path` is `directory` or lies below it, with all links resolved. Both must exist. */
bool file_is_within(const char *path, const char *directory);

/*
 * Opens a file for reading, or gives -1. A pipe or a device might never answer, so it fails with
 * ENOTREGULAR, unless the path itself names one, as /dev/stdin and /dev/fd/63 do.
 */
int file_open(const char *path);
/* Closes a descriptor, and returns whether that and the work before it went well. */
bool file_close_after(int descriptor, bool succeeded);

/* Appends the whole file to `content`. */
bool file_read(const char *path, struct buffer *content);
/* The same, but fails with EFBIG past `limit` bytes. */
bool file_read_at_most(const char *path, struct buffer *content, size_t limit);

/* The file's text, or "" if it cannot be read. */
char *file_text(struct arena *arena, const char *path);
/*
 * From now on, those three give this text for the file, which must exist, by whatever name it is
 * reached. It is for an editor's unsaved text. A zeroed span brings the file's own content back.
 */
void file_overlay(const char *path, struct span text);

/* Whether it is a file with exactly this content. */
bool file_has_content(const char *path, struct span content);

/* Appends all that is left to read from a descriptor. */
bool file_read_rest(int descriptor, struct buffer *content);
/* Copies all that is left to read from one descriptor to another. */
bool file_copy_rest(int from, int to);
/* Carries on after short and interrupted writes. */
bool file_write_all(int descriptor, const void *bytes, size_t size);

enum durability {
    REGENERABLE, /* can be made again, so a power cut may lose it */
    PRECIOUS     /* reaches the disk before it replaces the old file, which must be writable */
};

/*
 * Gives the file this content, all at once or not at all. A file that has it already is left
 * alone, time stamp included. The old mode stays, and a link is written through.
 */
bool file_replace(const char *path, struct span content, enum durability durability);

/* Makes a directory and any parents that it lacks. */
bool directory_make(const char *path);

struct directory_entry {
    const char *name;
    bool is_directory; /* or a link to one */
    bool is_link;
};

struct directory_entries {
    VECTOR_OF(struct directory_entry);
};

/* Lists all but "." and "..", in byte order. */
bool directory_list(struct arena *arena, const char *path, struct directory_entries *entries);

#endif
