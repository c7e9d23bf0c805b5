/*
 * What a compilation has read. The compiler lists the files that it found, but not the places
 * where it looked first. A new file there would change the result, so those are inputs too.
 */
#ifndef BUILDER_INPUTS_HEADERS_H
#define BUILDER_INPUTS_HEADERS_H

#include "builder/inputs/due.h"
#include "builder/inputs/flags.h"

/* Appends the prerequisites in a file of make rules. False if it cannot be read. */
bool depfile_read(struct state *state, const char *path, const char *directory,
                  struct files *files);
void depfile_parse(struct state *state, const char *text, const char *directory,
                   struct files *files);

/* Beside the inputs, what the compiler's list cannot be trusted for. */
struct trace {
    bool embeds_files;       /* only the assembler knows which */
    bool may_mislead_ccache; /* its direct mode overlooks new files */
};

/* `listed` are the files that the compiler has reported since `start`, the source first. */
struct trace trace_headers(struct state *state, struct compiler_call *call, struct files listed,
                           struct moment start, struct input_set *reads);
/* The same for the files that the assembler has reported. */
void trace_embedded(struct state *state, struct compiler_call *call, struct files listed,
                    struct moment start, struct input_set *reads);

#endif
