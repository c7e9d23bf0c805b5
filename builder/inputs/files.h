/*
 * Files, as a build sees them. Content decides whether one has changed, and a stamp only saves
 * reading it. Each is looked at once in an epoch, and a new epoch begins after anything has run.
 */
#ifndef BUILDER_INPUTS_FILES_H
#define BUILDER_INPUTS_FILES_H

#include "builder/inputs/state.h"
#include "support/files.h"

/* What file_value gives for a file that has no digest, besides VALUE_ABSENT and VALUE_UNKNOWN. */
#define VALUE_DIRECTORY "directory"
#define VALUE_DEVICE "device"

/* The path must be tidy, and outlive the state. */
struct file *file_at(struct state *state, const char *path);
/* The same for a name that a command has used in a package's build directory. */
struct file *file_seen_from(struct state *state, const char *directory, const char *name);

enum file_type file_look(struct state *state, struct file *file);
/* The digest of what the file holds now, or one of the VALUE_ words. */
const char *file_value(struct state *state, struct file *file);
/* The digest of the names in a directory; for any other file, its value. */
const char *file_listing(struct state *state, struct file *file);
/* Saves reading a directory again that has not changed since these entries were read. */
void file_note_listing(struct state *state, struct file *file, struct directory_entries entries);
/* False unless it is a regular file, and is still as it was when last looked at. */
bool file_content(struct state *state, struct file *file, struct buffer *content);
/* Whether it is a regular file with some content, and no NUL near its start. */
bool file_is_text(struct state *state, struct file *file);

/* Notes that we have just written the file, and returns its value. `digest` may be NULL. */
const char *file_note_written(struct state *state, struct file *file, const char *digest);
void file_disown(struct file *file);
/* Whether someone has put other text in a file since we wrote it. */
bool file_is_edited(struct state *state, struct file *file);

struct moment {
    unsigned epoch;
    int64_t time; /* by the clock of the build tree's file system */
};

void files_start_clock(struct state *state);
/* Begins a new epoch. */
struct moment files_tick(struct state *state);

/*
 * Whether a job that started at this moment may have seen other content. It is exact for a file
 * that was looked at before then. For any other, the file's own time has to tell.
 */
bool file_changed_since(struct state *state, struct file *file, struct moment start);

/*
 * In a clean build, a job cannot see what is made after it. The view shows each file as it was
 * before these jobs ran, given their records in the order of the build.
 */
void files_view_before(struct state *state, struct records later);
/* The first change to the file by one of those jobs, or NULL. */
struct output *file_later_change(struct state *state, struct file *file);
const char *file_value_in_view(struct state *state, struct file *file);

/* The files in view below a directory, or that match a pattern. False if there are too many. */
bool files_below(struct state *state, struct file *directory, struct files *files);
bool files_matching(struct state *state, const char *pattern, struct files *files);

/* Whether a path is in the install tree. */
bool path_is_installed(const struct state *state, const char *path);
/* Whether it is there or in the build tree. */
bool path_is_in_trees(const struct state *state, const char *path);

#endif
