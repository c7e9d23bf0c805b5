/*
 * What a build tree remembers: the digests of files, the record of each job, and the answers that
 * make and the compiler have given. It lives in one file, which only the holder of the tree's lock
 * touches. The build tree must be the current directory. Paths are absolute, or start from there.
 */
#ifndef BUILDER_INPUTS_STATE_H
#define BUILDER_INPUTS_STATE_H

#include "builder/inputs/input.h"
#include "builder/plan/plan.h"
#include "support/files.h"

/* While a file's stamp stays the same, so does its content, unless the stamp is very recent. */
struct stamp {
    uint64_t size;
    uint64_t inode;
    int64_t modified; /* in nanoseconds, like the next */
    int64_t changed;
};

enum file_type { FILE_ABSENT, FILE_REGULAR, FILE_DIRECTORY, FILE_OTHER };

/* There is one for each path. file_look (files.h) brings it up to date. */
struct file {
    const char *path;
    enum file_type type;
    bool is_executable;
    struct stamp stamp;
    const char *written; /* its digest when a build last wrote it; NULL if none has */

    /* Private to this folder. */
    bool is_trusted;     /* the stamp was old enough when the digest was taken */
    int64_t first_seen;  /* when it was first found with this stamp, by the tree's clock */
    const char *digest;  /* NULL until it is needed */
    unsigned first_look; /* these three are epochs */
    unsigned last_look;
    unsigned last_change;
    unsigned view;        /* `later` holds while this is the state's */
    struct output *later; /* its first change by a job that is still to come */
    unsigned mark;        /* for the set of files in hand */
    bool is_unsaved;
    struct input *input;      /* the latest, to be shared by records */
    struct source_scan *scan; /* see directives.h */
    struct option_header *options;
};

struct files {
    VECTOR_OF(struct file *);
};

enum output_role {
    OUTPUT_MADE,    /* it was not there before the job */
    OUTPUT_ALTERED, /* an earlier job made it */
    OUTPUT_FOREIGN  /* it changed while the job ran, but is not ours to move, remove or share */
};

struct output {
    struct file *file;
    const char *before; /* these two are as file_value gives them */
    const char *after;
    enum output_role role;
    bool is_text;
    struct output *next; /* private: the change to the same file by a job after this one */
};

struct outputs {
    VECTOR_OF(struct output);
};

/* A job's last success. Its input set has two parts. */
struct record {
    const char *name;
    struct input_set base;  /* known before it runs: the command, tools and declared inputs */
    struct input_set reads; /* known from the run: the files that it read, or found absent */
    struct outputs outputs; /* each directory precedes its content */
};

struct records {
    VECTOR_OF(struct record *);
};

/* Answers that hold on this machine whatever the tree, such as what a compiler can do. */
struct shared_answers {
    const char *(*get)(void *data, const char *key); /* NULL if it is not known */
    void (*put)(void *data, const char *key, const char *answer);
    void *data;
};

/* A link with a plain name, through which recipes reach a place with an awkward one. */
struct place_link {
    const char *link; /* from the build tree */
    const char *place;
};

struct state {
    struct arena arena;
    const char *build_tree;
    const char *prefix;
    struct shared_answers shared; /* may be zeroed */
    VECTOR(struct place_link) links;
    bool has_changed; /* in more than the stamps of files */

    /* Private to this folder. */
    struct table files;
    struct table records;
    struct table answers;
    struct table memos; /* saves work within one build */
    struct table identifiers;
    struct files in_view;
    unsigned epoch;
    unsigned view;
    unsigned mark;
    int64_t now; /* by the file system's clock, when the epoch began */
    int clock;
    struct log *log;
};

/* A file that is missing or damaged only means that jobs run again. Always call state_close. */
void state_open(struct state *state, const struct plan *plan);
/* Quicker: loads only the record of this name, or all for NULL. Never save part of a state. */
void state_open_for(struct state *state, const struct plan *plan, const char *only);
/* Writes what has changed since the last call. False, with errno set, on failure. */
bool state_save(struct state *state);
void state_close(struct state *state);
#define STATE_FILE STATE_DIRECTORY "/records"

/* NULL if the job has none. */
struct record *record_find(struct state *state, const char *name);
/* Stores a copy, in place of any of the same name. */
struct record *record_put(struct state *state, struct record record);
void record_forget(struct state *state, const char *name);
struct records records_list(struct state *state);

/* The answer last given under this name, if that was to the same question; or NULL. */
const char *answer_recall(struct state *state, const char *name, const char *question);
void answer_keep(struct state *state, const char *name, const char *question, const char *answer);

#endif
