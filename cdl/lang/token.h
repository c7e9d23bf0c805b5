/* Splitting expression text into tokens. Private to cdl/lang. */
#ifndef CDL_LANG_TOKEN_H
#define CDL_LANG_TOKEN_H

#include "cdl/lang/value.h"
#include "support/text.h"

enum token_kind { TOKEN_END, TOKEN_CONSTANT, TOKEN_WORD, TOKEN_SYMBOL };

struct token {
    enum token_kind kind;
    struct span text;
    struct value constant;
};

/* After an error, every token is TOKEN_END. */
struct scanner {
    struct arena *arena;
    const char *rest;
    struct token token;
    const char *error;
};

void scanner_advance(struct scanner *scanner);
void scanner_fail(struct scanner *scanner, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
