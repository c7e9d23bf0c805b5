/* The identity of tools, and what a compiler says of itself. */
#ifndef BUILDER_INPUTS_TOOLS_H
#define BUILDER_INPUTS_TOOLS_H

#include "builder/inputs/files.h"

/*
 * A text that changes when the program of this name does, or VALUE_ABSENT. It is the program's
 * path, a blank and a version, which for a large file is no digest: compilers are too big to read.
 */
const char *program_identity(struct state *state, const char *name);
const char *identity_path(struct arena *arena, const char *identity);

/* Whether it is ccache, distcc or their like. `launcher` names one of them, or is NULL for any. */
bool program_is_launcher(struct state *state, const char *name, const char *launcher);

/* Adds a "tool" for each program among the words of a variable such as CC="ccache gcc". */
void tools_add(struct state *state, struct input_set *inputs, struct words command);

/* The variables that gcc, as and ld read. */
struct words compiler_environment(void);

struct toolchain {
    struct input_set inputs;         /* the driver, and the programs and libraries behind it */
    struct words header_directories; /* its own, in the order of the search */
    struct words map_kinds;          /* "debug" and "macro", if it has -fKIND-prefix-map */
    bool is_known;                   /* it has answered all questions */
    bool is_wrapped;                 /* it may add flags of its own, anywhere */
};

/* `compiler` is the command up to its flags, and then those that select its parts, as -m32 does. */
const struct toolchain *toolchain_of(struct state *state, struct words compiler, bool is_cxx);

/* What a program prints on both streams. NULL if it fails. */
const char *tool_ask(struct state *state, struct words program, struct words question);
/* Like answer_recall and answer_keep, for answers that hold in every tree. */
const char *tool_recall(struct state *state, const char *name, const char *question);
void tool_remember(struct state *state, const char *name, const char *question, const char *answer);

#endif
