/*
 * Text in GNU make's language, in which packages write their flags and steps. A build has make
 * expand it. `tree` may run nothing, so it uses the rough expansion here.
 */
#ifndef BUILDER_PLAN_MAKE_TEXT_H
#define BUILDER_PLAN_MAKE_TEXT_H

#include "support/buffer.h"
#include "support/tcl/script.h"
#include "support/text.h"

struct make_variable {
    const char *name;
    const char *text; /* expanded each time that it is used */
};

struct make_variables {
    VECTOR_OF(struct make_variable);
};

/* A name means its first definition among these, and failing that the environment's. */
struct make_scope {
    struct arena *arena;
    struct make_variables overrides;
    struct make_variables variables;
    bool is_strict;          /* an undefined variable counts as unsupported */
    const char *unsupported; /* set to a reference that could not be expanded, and was dropped */

    /* If set, a variable of the environment that it hides from scripts becomes ${NAME}. */
    const struct script_host *sandbox;
    struct words hidden; /* gets their names */
};

/*
 * Expands variables and the functions subst, if and filter. $(shell COMMAND) is not run: it
 * becomes $(COMMAND), for the shell that gets the result.
 */
const char *make_expand(struct make_scope *scope, const char *text);

/* Make text that expands to `text`. Ninja's syntax is the same. */
const char *make_literal(struct arena *arena, const char *text);
/* Make text that expands to `text` as one word for the shell. */
const char *make_shell_word(struct arena *arena, const char *text);

/* The length of a function's arguments, up to the bracket that closes the call. */
size_t make_arguments_length(const char *text);

/* Prints NAME OPERATOR TEXT as a line of a makefile, so that no `#` or backslash is lost. */
void make_print_assignment(struct buffer *out, const char *name, const char *operator_text,
                           const char *text);

#endif
