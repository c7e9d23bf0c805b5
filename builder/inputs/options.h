/*
 * Options as inputs. The preprocessor looks a macro up only by its name, so a #define in a
 * configuration header cannot matter unless a job's files can spell that name, perhaps by pasting
 * tokens together.
 */
#ifndef BUILDER_INPUTS_OPTIONS_H
#define BUILDER_INPUTS_OPTIONS_H

#include "builder/inputs/files.h"

/* Each configuration header that a compiler has read is kept here, named by its digest. */
#define SNAPSHOT_DIRECTORY STATE_DIRECTORY "/snapshots"

/* The name of a "note" among the reads of a compilation whose assembler has read files. */
#define NOTE_EMBEDS "embeds files"

/* Does nothing unless the file is a configuration header. */
void snapshot_keep(struct state *state, struct file *file);
/* The path of the snapshot of a file as the input has it, or NULL. */
const char *snapshot_find(struct state *state, const struct input *input);

/* The names that some files and flags can spell. Only the latest set can be used. */
struct identifier_set {
    struct state *state;
    unsigned number;
    bool has_everything;
};

struct identifier_set identifier_set_of(struct state *state, struct files files,
                                        struct words flags);

/* Whether a compilation with these reads and flags can look up any of the macros. */
bool options_can_be_named(struct state *state, struct input_set reads, struct words flags,
                          struct words macros);

/*
 * Adds a configuration header as one "option" for each macro in the set, less the `excluded`, and
 * returns the digest of the rest of it. NULL, with nothing added, for any other file.
 */
const char *options_add(struct identifier_set set, struct file *file, struct words excluded,
                        struct input_set *inputs);

/* Describes a change in these headers that a compilation can see. NULL if there is none. */
const char *options_changed(struct state *state, struct input_set reads, struct words flags,
                            struct input_set changed_headers);

#endif
