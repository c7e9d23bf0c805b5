/*
 * Whether a change of options reaches a source, given that nothing else that it reads has changed.
 *
 * Each configuration header that a compiler has read is kept as a snapshot, named by its digest.
 * So the first build costs nothing extra, and the old text can still be had when it is wanted.
 */
#ifndef BUILDER_INPUTS_REACH_H
#define BUILDER_INPUTS_REACH_H

#include "builder/jobs/job.h"

#define SNAPSHOT_DIRECTORY STATE_DIRECTORY "/snapshots"

/* Keeps a snapshot of the input if it is a configuration header. */
void snapshot_keep(struct job *job, const struct file_state *input);
/* The snapshot of an input as it was recorded, or NULL. */
const char *snapshot_find(struct job *job, const struct file_state *input);

/* Inputs of a record, each with a snapshot, that are different now. */
struct changed_headers {
    VECTOR_OF(struct file_state *);
};

/*
 * The quick test. False means for certain that the source cannot name a changed macro, not even
 * by pasting tokens together.
 */
bool change_may_be_named(struct job *job, const struct record *record,
                         struct changed_headers changed, struct words command);

/*
 * The exact test compares these: digests of the text that the compiler proper would get, with the
 * place of every line. Both are empty on any failure. `command` compiles in `directory`, and its
 * last three words are -o OBJECT SOURCE. The dependencies go to `depfile`, below that directory.
 */
const char *preprocessed_now(struct job *job, const char *directory, struct words command,
                             const char *depfile);
const char *preprocessed_before(struct job *job, const char *directory, struct words command,
                                const char *depfile, struct changed_headers changed);

/* Whether tokens that pass the test can be pasted into the name, or one of them is the name. */
typedef bool token_test(const void *data, struct span token);
bool name_can_be_pasted(const char *name, token_test *is_token, const void *data);

/* Whether every macro goes into the debug information, as with -g3. */
bool command_records_macros(struct words command);

#endif
