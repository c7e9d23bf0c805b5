#include "support/c/lexer.h"

struct lexer lexer_start(struct span text)
{
    return (struct lexer){text.at, text.at + text.length, .line = 1, .at_line_start = true};
}

static char peek(const struct lexer *lexer, size_t ahead)
{
    return ahead < (size_t)(lexer->end - lexer->at) ? lexer->at[ahead] : '\0';
}

static void advance(struct lexer *lexer, size_t count)
{
    for (; count && lexer->at < lexer->end; count--)
        lexer->line += *lexer->at++ == '\n';
}

/* The length of a backslash and the line end after it, or 0. */
static size_t continuation(const struct lexer *lexer)
{
    if (peek(lexer, 0) != '\\')
        return 0;
    size_t carriage = peek(lexer, 1) == '\r';
    return peek(lexer, 1 + carriage) == '\n' ? 2 + carriage : 0;
}

static void skip_comment(struct lexer *lexer)
{
    bool is_block = peek(lexer, 1) == '*';
    advance(lexer, 2);
    while (lexer->at < lexer->end &&
           (is_block ? *lexer->at != '*' || peek(lexer, 1) != '/' : *lexer->at != '\n'))
        advance(lexer, continuation(lexer) ? continuation(lexer) : 1);
    advance(lexer, is_block ? 2 : 0);
}

static void skip_blanks(struct lexer *lexer)
{
    while (lexer->at < lexer->end) {
        char next = *lexer->at;
        lexer->at_line_start |= next == '\n';
        if (is_space(next))
            advance(lexer, 1);
        else if (continuation(lexer))
            advance(lexer, continuation(lexer));
        else if (next == '/' && (peek(lexer, 1) == '*' || peek(lexer, 1) == '/'))
            skip_comment(lexer);
        else
            return;
    }
}

/* It ends with the line at the latest, since assemblers' comments have lone quotes. */
static void skip_quoted(struct lexer *lexer, char closing, bool has_escapes)
{
    advance(lexer, 1);
    while (lexer->at < lexer->end && *lexer->at != closing && *lexer->at != '\n')
        advance(lexer, continuation(lexer)                 ? continuation(lexer)
                       : has_escapes && *lexer->at == '\\' ? 2
                                                           : 1);
    advance(lexer, peek(lexer, 0) == closing);
}

static enum lexeme_kind skip_lexeme(struct lexer *lexer)
{
    char first = *lexer->at;
    if (is_name_character(first)) {
        while (is_name_character(peek(lexer, 0)))
            lexer->at++;
        return is_digit(first) ? LEXEME_LITERAL : LEXEME_NAME;
    }
    if (lexer->current.directive == DIRECTIVE_INCLUDE && (first == '<' || first == '"')) {
        skip_quoted(lexer, first == '<' ? '>' : '"', false);
        return LEXEME_HEADER;
    }
    if (first == '"' || first == '\'') {
        skip_quoted(lexer, first, true);
        return LEXEME_LITERAL;
    }
    lexer->at++;
    return LEXEME_MARK;
}

static enum directive directive_named(struct span word)
{
    static const struct {
        const char *word;
        enum directive directive;
    } directives[] = {
        {"if", DIRECTIVE_IF},           {"ifdef", DIRECTIVE_IF},      {"ifndef", DIRECTIVE_IFNDEF},
        {"elif", DIRECTIVE_ELIF},       {"else", DIRECTIVE_ELSE},     {"endif", DIRECTIVE_ENDIF},
        {"include", DIRECTIVE_INCLUDE}, {"define", DIRECTIVE_DEFINE},
    };
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        if (span_is(word, directives[i].word))
            return directives[i].directive;
    return DIRECTIVE_OTHER;
}

static void read_directive(struct lexer *lexer)
{
    do
        lexer->at++;
    while (peek(lexer, 0) == ' ' || peek(lexer, 0) == '\t');
    const char *start = lexer->at;
    while (is_name_character(peek(lexer, 0)))
        lexer->at++;
    struct span word = {start, (size_t)(lexer->at - start)};
    lexer->current = (struct lexeme){LEXEME_DIRECTIVE, word, lexer->line, directive_named(word), 0};
}

bool lexer_next(struct lexer *lexer)
{
    skip_blanks(lexer);
    if (lexer->at == lexer->end)
        return false;
    struct lexeme *lexeme = &lexer->current;
    bool is_first = lexer->at_line_start;
    lexer->at_line_start = false;
    if (is_first && *lexer->at == '#') {
        read_directive(lexer);
        return true;
    }
    if (is_first)
        lexeme->directive = DIRECTIVE_NONE;
    lexeme->position = is_first ? 0 : lexeme->position + 1;
    lexeme->line = lexer->line;
    lexeme->text.at = lexer->at;
    lexeme->kind = skip_lexeme(lexer);
    lexeme->text.length = (size_t)(lexer->at - lexeme->text.at);
    return true;
}

static bool has_suffix(const char *name, const char *const *suffixes)
{
    while (*suffixes && !text_ends_with(name, *suffixes))
        suffixes++;
    return *suffixes != NULL;
}

bool file_is_compiled(const char *name)
{
    return has_suffix(name, (const char *[]){".c", ".cxx", ".cpp", ".S", NULL});
}

bool file_is_preprocessed(const char *name)
{
    return file_is_compiled(name) ||
           has_suffix(name,
                      (const char *[]){".h", ".hxx", ".hpp", ".inl", ".inc", ".ld", ".ldi", NULL});
}
