/*
 * Records: what a job of the build read and wrote when it last succeeded.
 *
 * A job is up to date if its command is the recorded one and every recorded file is unchanged.
 * No two times are ever compared. Paths are absolute or start from the build tree, which must be
 * the current directory for everything here. doc/reference/build.md describes the files.
 */
#ifndef BUILDER_GENERATE_RECORD_H
#define BUILDER_GENERATE_RECORD_H

#include <time.h>

#include <sys/stat.h>

#include "builder/plan/plan.h"

#define STAMP_ABSENT "-"  /* the job relies on there being no such file */
#define STAMP_PRESENT "*" /* any content will do */
#define STAMP_UNKNOWN "?" /* it changed while the job ran, so nothing matches */

struct file_state {
    const char *path;
    const char *stamp;  /* size, inode and times: while it stays the same, so does the content */
    const char *digest; /* SHA-256, for a directory of its names; empty if only the stamp counts */
};

struct file_states {
    VECTOR_OF(struct file_state);
};

struct record {
    const char *context;      /* digest of all the build's settings: see settings.h */
    const char *command;      /* digest of the job's command and tools; empty until it succeeds */
    const char *preprocessed; /* digest of a source's preprocessed text; empty if not known */
    struct file_states inputs;
    struct file_states outputs; /* made by the job, and removed with it */
    struct file_states altered; /* written by the job, but there before it */
};

#define EMPTY_RECORD ((struct record){.context = "", .command = "", .preprocessed = ""})

/* Where the records are. */
#define TREE_RECORD STATE_DIRECTORY "/tree.job"
#define BUILD_RECORD STATE_DIRECTORY "/build.job" /* sums up all but the tests' */
#define EXPORTS_RECORD STATE_DIRECTORY "/exports.job"
const char *record_of_object(struct arena *arena, const char *object);
const char *record_of_program(struct arena *arena, const char *object);
const char *record_of_archive(struct arena *arena, const char *name);
const char *record_of_step(struct arena *arena, const struct plan_step *step);

/* A record that is missing or of another version reads as EMPTY_RECORD. */
struct record record_read(struct arena *arena, const char *path);
void record_print(const struct record *record, struct buffer *out);
/* The file gets a time long past, which tells make and Ninja that the job is not due. */
bool record_write(const struct record *record, const char *path);
/* Makes a record newer than the job's output, so that they run the job. Creates one if need be. */
bool record_mark_due(const char *path, const char *output);

/* Creates an empty file that is newer than a record, unless that has been marked as due. */
bool marker_write(const char *path);

bool time_is_later(struct timespec a, struct timespec b);

const char *file_stamp(struct arena *arena, const char *path);
const char *file_stamp_of(struct arena *arena, const struct stat *status);
/* A file as it is now. Big files get no digest: a new stamp nearly always means new content. */
struct file_state file_state_now(struct arena *arena, const char *path);
/* The same without a digest. */
struct file_state file_state_stamped(struct arena *arena, const char *path);

/* Whether the file still has the recorded content. If so, the state gets its present stamp. */
bool file_state_holds(struct arena *arena, struct file_state *state);
/* The same for every file of a record. */
bool record_holds(struct arena *arena, struct record *record);
/* Whether no stamp has changed. This reads no file. `seen`, unless NULL, remembers the stamps. */
bool record_is_untouched(struct arena *arena, const struct record *record, struct table *seen);

#endif
