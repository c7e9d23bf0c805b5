/* All that went into a task's signature, and the .siginfo file that holds it. */
#ifndef BUILDER_STORE_SIGINFO_H
#define BUILDER_STORE_SIGINFO_H

#include "support/digest.h"

/* Kind and name together occur once in a task, as in "option", "CYGNUM_LAMP_WATTS". */
struct task_input {
    const char *kind;
    const char *name;
    const char *value;
};

struct task_inputs {
    VECTOR_OF(struct task_input);
};

struct siginfo {
    const char *task;
    struct task_inputs base; /* known before the task runs */
    struct task_inputs read; /* known from a run */
    bool is_guess;           /* no run has told what it reads */
    struct digest base_hash;
    struct digest signature;
};

struct digest task_inputs_digest(struct task_inputs inputs);

/* Works out both hashes. */
void siginfo_sign(struct siginfo *siginfo);

/* False if the file is missing, or is not what its own signature says. */
bool siginfo_read(struct arena *arena, const char *path, struct siginfo *siginfo);
/* False, with errno set, on failure. */
bool siginfo_write(const struct siginfo *siginfo, const char *path);

/* A value is NULL on the side that lacks the input. */
struct input_change {
    const char *kind;
    const char *name;
    const char *before;
    const char *after;
};

struct input_changes {
    VECTOR_OF(struct input_change);
};

struct input_changes siginfo_compare(struct arena *arena, const struct siginfo *before,
                                     const struct siginfo *after);

/* One line without its end, as in: option CYGNUM_LAMP_WATTS changed from 40 to 60 */
const char *input_change_text(struct arena *arena, const struct input_change *change);

#endif
