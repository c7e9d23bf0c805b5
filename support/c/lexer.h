/* C, C++ and assembler sources as tokens. Nothing is expanded, and every branch is read. */
#ifndef SUPPORT_C_LEXER_H
#define SUPPORT_C_LEXER_H

#include "support/text.h"

enum lexeme_kind {
    LEXEME_NAME,
    LEXEME_LITERAL,  /* a number, a character or a string */
    LEXEME_MARK,     /* any other character */
    LEXEME_HEADER,   /* after #include, with its brackets or quotes */
    LEXEME_DIRECTIVE /* the word after # */
};

enum directive {
    DIRECTIVE_NONE,
    DIRECTIVE_IF, /* from here to DIRECTIVE_ELIF, the rest of the line is a condition */
    DIRECTIVE_IFNDEF,
    DIRECTIVE_ELIF,
    DIRECTIVE_ELSE,
    DIRECTIVE_ENDIF,
    DIRECTIVE_INCLUDE,
    DIRECTIVE_DEFINE,
    DIRECTIVE_OTHER
};

struct lexeme {
    enum lexeme_kind kind;
    struct span text;
    unsigned line;
    enum directive directive; /* the one that it is part of */
    unsigned position;        /* on its line, from 0; a directive's word is 0 */
};

/* A copy of a lexer looks ahead without moving the original. */
struct lexer {
    const char *at;
    const char *end;
    struct lexeme current;
    unsigned line;
    bool at_line_start;
};

/*
 * Joins continued lines and makes each line end LF, in place, in a text that has a NUL after it.
 * Only then is a name read whole that a backslash splits, but lines lose their numbers.
 */
struct span lexer_splice(char *text, size_t length);

struct lexer lexer_start(struct span text);
/* Moves `current` on, past blanks and comments. False at the end. */
bool lexer_next(struct lexer *lexer);

static inline bool lexeme_is_in_condition(const struct lexeme *lexeme)
{
    return lexeme->directive >= DIRECTIVE_IF && lexeme->directive <= DIRECTIVE_ELIF;
}

/* By its suffix. The second is also true of headers and linker scripts. */
bool file_is_compiled(const char *name);
bool file_is_preprocessed(const char *name);

#endif
