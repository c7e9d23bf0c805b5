/* All that went into a task's signature, and the .siginfo file that holds it. */
#ifndef BUILDER_STORE_SIGINFO_H
#define BUILDER_STORE_SIGINFO_H

#include "builder/inputs/input.h"

struct siginfo {
    const char *task;
    struct input_set base; /* known before the task runs */
    struct input_set read; /* known from a run */
    bool is_guess;         /* no run has told what it reads */
    struct digest base_hash;
    struct digest signature;
};

/* Works out both hashes. */
void siginfo_sign(struct siginfo *siginfo);

/* False if the file is missing, or is not what its own signature says. */
bool siginfo_read(struct arena *arena, const char *path, struct siginfo *siginfo);
/* False, with errno set, on failure. */
bool siginfo_write(const struct siginfo *siginfo, const char *path);

struct input_changes siginfo_compare(struct arena *arena, const struct siginfo *before,
                                     const struct siginfo *after);

#endif
