/* Finding an ABI's number in a C header, without a preprocessor. */
#include "repository/meta/abi.h"

#include <stdlib.h>

#include "support/c/lexer.h"
#include "support/path.h"

/* Moves to the next integer on the line. Digits inside a name, as in MAKE_V2, are none. */
static bool take_integer(struct lexer *lexer, unsigned *integer)
{
    const struct lexeme *lexeme = &lexer->current;
    while (lexer_next(lexer) && lexeme->position) {
        const char *at = lexeme->text.at;
        /* A version may be written as a string, with both numbers in it. */
        if (*at == '"')
            lexer->at = at + 1;
        if (!is_digit(*at))
            continue;
        unsigned long long value =
            strtoull(at, NULL, at[0] == '0' && to_lower(at[1]) == 'x' ? 16 : 10);
        *integer = (unsigned)value;
        return value <= 999999999;
    }
    return false;
}

static const char *find_number(struct arena *arena, struct span text, struct abi *abi)
{
    unsigned line = 0;
    for (struct lexer lexer = lexer_start(text); lexer_next(&lexer);) {
        const struct lexeme *lexeme = &lexer.current;
        line = lexeme->kind == LEXEME_DIRECTIVE ? lexeme->line : line;
        if (lexeme->directive != DIRECTIVE_DEFINE || lexeme->position != 1 ||
            !span_is(lexeme->text, abi->macro))
            continue;
        struct lexer body = lexer;
        struct abi_number number;
        if (!take_integer(&body, &number.major) || !take_integer(&body, &number.minor))
            return arena_format(arena, "%s:%u does not give %s two integers", abi->header, line,
                                abi->macro);
        if (abi->defined_at.line && !abi_numbers_equal(number, abi->number))
            return arena_format(arena, "lines %u and %u of %s give %s different numbers",
                                abi->defined_at.line, line, abi->header, abi->macro);
        abi->number = number;
        abi->defined_at.line = line;
    }
    return abi->defined_at.line
               ? NULL
               : arena_format(arena, "%s does not define %s", abi->header, abi->macro);
}

void abi_read_header(struct arena *arena, const struct meta *meta, struct abi *abi)
{
    struct buffer text = {0};
    abi->defined_at = IN_FILE(path_join(arena, meta->directory, abi->header));
    abi->fault = meta_read_named_file(arena, meta, abi->header, &text);
    if (!abi->fault)
        abi->fault = find_number(arena, span_of(buffer_text(&text)), abi);
    buffer_free(&text);
}
