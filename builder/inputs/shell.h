/* Splitting text for /bin/sh into commands and words, far enough to tell what it names. */
#ifndef BUILDER_INPUTS_SHELL_H
#define BUILDER_INPUTS_SHELL_H

#include "support/text.h"

enum word_role { WORD_ARGUMENT, WORD_READ /* after < */, WORD_WRITTEN /* after > or >> */ };

struct shell_word {
    const char *text;   /* without its quotes; substitutions are left as they are written */
    struct span source; /* for a redirection, from its operator on */
    enum word_role role;
    bool substitutes; /* it has a variable, a command or ~ that the shell replaces */
    bool is_pattern;
};

struct shell_command {
    VECTOR_OF(struct shell_word);
    bool is_piped; /* into the next command */
};

struct shell_commands {
    VECTOR_OF(struct shell_command);
};

struct shell_commands shell_split(struct arena *arena, const char *text);
/* The texts of a command's words, but for its redirections. */
struct words shell_arguments(struct arena *arena, struct shell_command command);

/* The words of a text that has quotes and backslashes but no operators, such as gcc's @FILE. */
struct words shell_unquote(struct arena *arena, const char *text);

#endif
