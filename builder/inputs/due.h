/*
 * Whether a job has to run. The inputs that a job has read are of these kinds, and each can be
 * looked at again by its name alone:
 *
 *   file         the digest of a file's content, or that it is absent
 *   mode         whether a file is executable
 *   listing      the names in a directory, or a file's content
 *   directory    the names, content and modes of all the files below a directory
 *   pattern      the same for the files that match a pattern
 *   program      the program that this name finds in PATH
 *   environment  a variable's value
 *   unknown      something that cannot be watched, so that the job is always due
 *   note         a fact about the run, which never makes the job due
 */
#ifndef BUILDER_INPUTS_DUE_H
#define BUILDER_INPUTS_DUE_H

#include "builder/inputs/files.h"

/* Adds an input of one of those kinds, but the last two, with its present value. */
void read_add(struct state *state, struct input_set *reads, const char *kind, const char *name);
/* Adds a file that a job has read since `start`. If it has changed meanwhile, it never matches. */
void read_add_file(struct state *state, struct input_set *reads, struct file *file,
                   struct moment start);

/* The files that a "directory" or a "pattern" stands for. False if there are too many. */
bool read_list_files(struct state *state, const struct input *input, struct files *files);

struct job_verdict {
    const char *reason; /* why the job is due, or NULL if it is not */
    struct input_set
        changed_headers; /* if the only reason is options: their headers, as recorded */
    struct files edited; /* outputs that the user has edited, and that may stay */
};

/*
 * The one place that decides. `record` may be NULL, and `base` is what is known of the job today.
 * `flags` are those of a compilation, which depends only on the options that it can name; or NULL.
 */
struct job_verdict job_verdict(struct state *state, struct record *record, struct input_set base,
                               const struct words *flags);

#endif
