#include "support/c/lexer.h"

struct scanner scanner_start(struct span text)
{
    return (struct scanner){text.at, text.at + text.length, .line = 1, .at_line_start = true};
}

static char peek(const struct scanner *scanner, size_t ahead)
{
    return ahead < (size_t)(scanner->end - scanner->at) ? scanner->at[ahead] : '\0';
}

static void advance(struct scanner *scanner, size_t count)
{
    for (; count && scanner->at < scanner->end; count--)
        scanner->line += *scanner->at++ == '\n';
}

/* The length of a backslash and the line end after it, or 0. */
static size_t continuation(const struct scanner *scanner)
{
    if (peek(scanner, 0) != '\\')
        return 0;
    size_t carriage = peek(scanner, 1) == '\r';
    return peek(scanner, 1 + carriage) == '\n' ? 2 + carriage : 0;
}

static void skip_comment(struct scanner *scanner)
{
    bool is_block = peek(scanner, 1) == '*';
    advance(scanner, 2);
    while (scanner->at < scanner->end &&
           (is_block ? *scanner->at != '*' || peek(scanner, 1) != '/' : *scanner->at != '\n'))
        advance(scanner, continuation(scanner) ? continuation(scanner) : 1);
    advance(scanner, is_block ? 2 : 0);
}

static void skip_blanks(struct scanner *scanner)
{
    while (scanner->at < scanner->end) {
        char next = *scanner->at;
        scanner->at_line_start |= next == '\n';
        if (is_space(next))
            advance(scanner, 1);
        else if (continuation(scanner))
            advance(scanner, continuation(scanner));
        else if (next == '/' && (peek(scanner, 1) == '*' || peek(scanner, 1) == '/'))
            skip_comment(scanner);
        else
            return;
    }
}

/* It ends with the line at the latest, since assemblers' comments have lone quotes. */
static void skip_quoted(struct scanner *scanner, char closing, bool has_escapes)
{
    advance(scanner, 1);
    while (scanner->at < scanner->end && *scanner->at != closing && *scanner->at != '\n')
        advance(scanner, continuation(scanner)                 ? continuation(scanner)
                         : has_escapes && *scanner->at == '\\' ? 2
                                                               : 1);
    advance(scanner, peek(scanner, 0) == closing);
}

static enum lexeme_kind skip_lexeme(struct scanner *scanner)
{
    char first = *scanner->at;
    if (is_name_character(first)) {
        while (is_name_character(peek(scanner, 0)))
            scanner->at++;
        return is_digit(first) ? LEXEME_LITERAL : LEXEME_NAME;
    }
    if (scanner->current.directive == DIRECTIVE_INCLUDE && (first == '<' || first == '"')) {
        skip_quoted(scanner, first == '<' ? '>' : '"', false);
        return LEXEME_HEADER;
    }
    if (first == '"' || first == '\'') {
        skip_quoted(scanner, first, true);
        return LEXEME_LITERAL;
    }
    scanner->at++;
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

static void read_directive(struct scanner *scanner)
{
    do
        scanner->at++;
    while (peek(scanner, 0) == ' ' || peek(scanner, 0) == '\t');
    const char *start = scanner->at;
    while (is_name_character(peek(scanner, 0)))
        scanner->at++;
    struct span word = {start, (size_t)(scanner->at - start)};
    scanner->current =
        (struct lexeme){LEXEME_DIRECTIVE, word, scanner->line, directive_named(word), 0};
}

bool scanner_next(struct scanner *scanner)
{
    skip_blanks(scanner);
    if (scanner->at == scanner->end)
        return false;
    struct lexeme *lexeme = &scanner->current;
    bool is_first = scanner->at_line_start;
    scanner->at_line_start = false;
    if (is_first && *scanner->at == '#') {
        read_directive(scanner);
        return true;
    }
    if (is_first)
        lexeme->directive = DIRECTIVE_NONE;
    lexeme->position = is_first ? 0 : lexeme->position + 1;
    lexeme->line = scanner->line;
    lexeme->text.at = scanner->at;
    lexeme->kind = skip_lexeme(scanner);
    lexeme->text.length = (size_t)(scanner->at - lexeme->text.at);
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
