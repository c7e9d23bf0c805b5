/*
 * The lines of a source that lead to other files, whichever of its conditions hold. More may be
 * listed than is there, but never less.
 */
#ifndef BUILDER_INPUTS_DIRECTIVES_H
#define BUILDER_INPUTS_DIRECTIVES_H

#include "support/buffer.h"
#include "support/text.h"

struct inclusion {
    const char *name;
    enum { INCLUDE_ANGLED, INCLUDE_QUOTED } form;
    bool goes_on;  /* #include_next */
    bool is_probe; /* __has_include */
};

struct directives {
    VECTOR(struct inclusion) inclusions;
    bool includes_by_macro;
    bool probes_by_macro;
    bool embeds_files; /* by means that leave no trace in a dependency file */
    bool is_obscure;   /* its text cannot be split with certainty */
};

/* Gets each run of letters, digits and underscores that may be outside a comment. */
typedef void word_visitor(void *data, struct span word);

/* Both join the text's continued lines. */
struct directives directives_find(struct arena *arena, struct buffer *text, word_visitor *visit,
                                  void *data);
/*
 * Many times quicker, since it finds nothing in a text that has no probe, no directive for the
 * assembler, and no quoted name with a directory in it.
 */
struct directives directives_find_unusual(struct arena *arena, struct buffer *text);
/* The same for a file. */
struct directives directives_in_file(struct arena *arena, const char *path);

#endif
