/* What the words of a compiler's command line mean for the inputs of a job. */
#ifndef BUILDER_INPUTS_FLAGS_H
#define BUILDER_INPUTS_FLAGS_H

#include "builder/inputs/tools.h"

struct compiler_call {
    const char *directory; /* where it runs */
    struct words program;  /* the words before the first flag */
    /* With the content of each @FILE, and one word for an option and its directory or macro. */
    struct words flags;
    const struct toolchain *toolchain;
    bool links;

    struct table searches; /* private to headers.c */
    struct files search_path;
};

struct compiler_call *compiler_call_new(struct state *state, const char *directory,
                                        struct words command, bool is_cxx);

/* Where headers are sought, in order. */
struct files call_search_path(struct state *state, const struct compiler_call *call);
/* The files that the flags name as inputs: further flags, specs, scripts, libraries, objects. */
struct files call_named_files(struct state *state, const struct compiler_call *call);
/* The values of an option such as "-L", whether the compiler or -Wl is given it. */
struct words call_values(struct arena *arena, const struct compiler_call *call, const char *option);

/* A flag that reads or writes files that nothing reports, or that depends on this machine; or NULL.
 */
const char *call_unshareable_flag(const struct compiler_call *call);
/* Why what the call makes is not shared, such as for that flag; or NULL. */
const char *call_uncacheable_reason(struct arena *arena, const struct compiler_call *call);

/* Whether every macro goes into the debug information, as with -g3. */
bool flags_record_macros(struct words flags);
/* Whether that is so, or comments are not what they seem. Then every option may matter. */
bool flags_expose_every_option(struct words flags);

/* How many words at the start of these make one option that asks for a dependency file. */
size_t dependency_option_length(const char *const *words, size_t count);

#endif
