/*
 * Splitting a command whose words are all literal, as nearly all in an eCos file are. Tcl's parser
 * looks at a body byte by byte, again at every level of nesting. This one looks at sixteen at once.
 * tests/fuzz/literal.c checks that the two agree.
 */
#ifndef SUPPORT_TCL_LITERAL_H
#define SUPPORT_TCL_LITERAL_H

#include "support/tcl/script.h"

enum { LITERAL_MOST_WORDS = 16 };

struct literal_command {
    struct span source; /* with the newline or semicolon that ends it */
    size_t count;
    struct script_word words[LITERAL_MOST_WORDS];
};

/* Passes blank lines and comments, but not those that a backslash may continue. */
const char *literal_skip_comments(const char *at, const char *end);

/* False for whatever Tcl has to parse: a substitution, a mistake, a comment, or anything rare. */
bool literal_split(const char *at, const char *end, struct literal_command *command);

/* What a literal word stands for, once its backslashes are replaced. It is in Tcl's encoding. */
struct span literal_value(struct arena *arena, const struct script_word *word);

#endif
