#include "support/c/lexer.h"

#include "support/source.h"

struct lexer lexer_start(struct span text)
{
    size_t mark = strlen(BYTE_ORDER_MARK);
    mark = text.length >= mark && memcmp(text.at, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    return (struct lexer){text.at + mark, text.at + text.length, .line = 1, .at_line_start = true};
}

struct span lexer_splice(char *text, size_t length)
{
    char *to = text;
    for (const char *from = text, *end = text + length; from < end;) {
        size_t plain = strcspn(from, "\\\r");
        memmove(to, from, plain);
        to += plain;
        from += plain;
        const char *after = *from == '\\' ? from + 1 + strspn(from + 1, " \t") : from;
        if (*after == '\r' || *after == '\n') {
            if (after == from)
                *to++ = '\n';
            from = after + (after[0] == '\r' && after[1] == '\n' ? 2 : 1);
        } else if (from < end) {
            *to++ = *from++;
        }
    }
    *to = '\0';
    return (struct span){text, (size_t)(to - text)};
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

static void skip_to(struct lexer *lexer, const char *stop)
{
    lexer->line += count_newlines(lexer->at, stop);
    lexer->at = stop;
}

/* Moves past the next occurrence of the closing text, or else to the end. */
static void skip_past(struct lexer *lexer, const char *from, struct span closing)
{
    const char *found = memmem(from, (size_t)(lexer->end - from), closing.at, closing.length);
    skip_to(lexer, found ? found + closing.length : lexer->end);
}

static void skip_comment(struct lexer *lexer)
{
    if (peek(lexer, 1) == '*') {
        skip_past(lexer, lexer->at + 2, span_of("*/"));
        return;
    }
    for (bool is_continued = true; is_continued;) {
        const char *stop = memchr(lexer->at, '\n', (size_t)(lexer->end - lexer->at));
        is_continued = stop && (stop[-1] == '\\' || (stop[-1] == '\r' && stop[-2] == '\\'));
        lexer->at = stop ? stop : lexer->end;
        advance(lexer, is_continued);
    }
}

/* A raw string, R"MARK(...)MARK", can hold anything over any number of lines. */
static bool skip_raw_string(struct lexer *lexer, struct span prefix)
{
    enum { LONGEST_MARK = 16 };
    char closing[LONGEST_MARK + 2] = ")";
    size_t length = 1;
    if (peek(lexer, 0) != '"' || prefix.length > 3 || prefix.at[prefix.length - 1] != 'R' ||
        !strchr("RLuU", *prefix.at))
        return false;
    for (; length <= LONGEST_MARK && !strchr(" ()\\\t\n", peek(lexer, length)); length++)
        closing[length] = peek(lexer, length);
    if (peek(lexer, length) != '(')
        return false;
    closing[length] = '"';
    skip_past(lexer, lexer->at + length, (struct span){closing, length + 1});
    return true;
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
        const char *start = lexer->at;
        while (lexer->at < lexer->end && is_name_character(*lexer->at))
            lexer->at++;
        return is_digit(first) ||
                       skip_raw_string(lexer, (struct span){start, (size_t)(lexer->at - start)})
                   ? LEXEME_LITERAL
                   : LEXEME_NAME;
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
        {"if", DIRECTIVE_IF},
        {"ifdef", DIRECTIVE_IF},
        {"ifndef", DIRECTIVE_IFNDEF},
        {"elif", DIRECTIVE_ELIF},
        {"else", DIRECTIVE_ELSE},
        {"endif", DIRECTIVE_ENDIF},
        {"include", DIRECTIVE_INCLUDE},
        {"define", DIRECTIVE_DEFINE},
        {"include_next", DIRECTIVE_INCLUDE},
        {"import", DIRECTIVE_INCLUDE},
    };
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        if (span_is(word, directives[i].word))
            return directives[i].directive;
    return DIRECTIVE_OTHER;
}

static void read_directive(struct lexer *lexer)
{
    lexer->at += *lexer->at == '#' ? 1 : 2;
    for (;;) {
        if (peek(lexer, 0) == ' ' || peek(lexer, 0) == '\t')
            lexer->at++;
        else if (continuation(lexer))
            advance(lexer, continuation(lexer));
        else if (peek(lexer, 0) == '/' && peek(lexer, 1) == '*')
            skip_comment(lexer);
        else
            break;
    }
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
    if (is_first && (*lexer->at == '#' || (*lexer->at == '%' && peek(lexer, 1) == ':'))) {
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
