#include "cdl/lang/token.h"

#include "support/buffer.h"

void scanner_fail(struct scanner *scanner, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!scanner->error)
        scanner->error = arena_vformat(scanner->arena, format, arguments);
    va_end(arguments);
    scanner->token.kind = TOKEN_END;
}

static const char *skip_digits(const char *text)
{
    while (is_digit(*text))
        text++;
    return text;
}

/* The end of the double that starts here, or NULL if it is an integer. */
static const char *end_of_double(const char *start)
{
    const char *whole = skip_digits(start);
    const char *end = whole[0] == '.' && is_digit(whole[1]) ? skip_digits(whole + 1) : whole;
    if (to_lower(*end) == 'e') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        if (is_digit(*exponent))
            end = skip_digits(exponent);
    }
    return end == whole ? NULL : end;
}

static const char *scan_integer(struct scanner *scanner, const char *next)
{
    enum radix radix = RADIX_DECIMAL;
    if (next[0] == '0' && to_lower(next[1]) == 'x' && digit_value(next[2]) < 16)
        radix = RADIX_HEX;
    else if (next[0] == '0' && is_digit(next[1]))
        radix = RADIX_OCTAL;
    unsigned base = radix == RADIX_HEX ? 16 : radix == RADIX_OCTAL ? 8 : 10;
    uint64_t bits = 0;
    for (next += radix == RADIX_HEX ? 2 : 0; (unsigned)digit_value(*next) < base; next++) {
        unsigned digit = (unsigned)digit_value(*next);
        if (radix == RADIX_DECIMAL && bits > ((uint64_t)INT64_MAX - digit) / base)
            scanner_fail(scanner, "a number does not fit in 64 bits");
        bits = bits * base + digit;
    }
    scanner->token.constant = (struct value){VALUE_INTEGER, radix, .integer = (int64_t)bits};
    return next;
}

static const char *scan_number(struct scanner *scanner, const char *start)
{
    const char *end = end_of_double(start);
    if (end) {
        struct value text =
            text_value(arena_copy_part(scanner->arena, start, (size_t)(end - start)));
        scanner->token.constant = (struct value){.type = VALUE_DOUBLE};
        if (!value_to_double(text, &scanner->token.constant.real))
            scanner_fail(scanner, "the number %s is out of range", text.text);
    } else {
        end = scan_integer(scanner, start);
    }
    if (*end && !is_space(*end) && !strchr("-+*/!~?%<>=&^|:(),", *end))
        scanner_fail(scanner, "`%.*s` is not a number", (int)strcspn(start, " \t\n()"), start);
    return end;
}

/* `next` is just past the backslash. */
static const char *scan_escape(const char *next, char *character)
{
    static const char letters[] = "abfnrtv";
    const char *letter = strchr(letters, *next);
    int base = *next == 'x' && digit_value(next[1]) < 16 ? 16 : digit_value(*next) < 8 ? 8 : 0;
    if (base) {
        unsigned code = 0;
        for (next += base == 16; digit_value(*next) < base; next++)
            code = code * (unsigned)base + (unsigned)digit_value(*next);
        *character = (char)code;
        return next;
    }
    if (*next == '\n') {
        *character = ' ';
        return next + strspn(next, " \t\n\v\f\r");
    }
    *character = *(letter ? &"\a\b\f\n\r\t\v"[letter - letters] : next);
    return next + 1;
}

static const char *scan_string(struct scanner *scanner, const char *next)
{
    const char *close = next;
    while (*close && *close != '"')
        close += close[0] == '\\' && close[1] ? 2 : 1;
    if (!*close) {
        scanner_fail(scanner, "a string is not closed");
        return close;
    }
    char *text = arena_allocate(scanner->arena, (size_t)(close - next) + 1);
    scanner->token.constant = text_value(text);
    while (next < close) {
        if (*next == '\\')
            next = scan_escape(next + 1, text++);
        else
            *text++ = *next++;
    }
    return close + 1;
}

static const char *scan_symbol(struct scanner *scanner, const char *start)
{
    static const char pairs[][3] = {"<<", ">>", "<=", ">=", "==", "!=", "&&", "||"};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (start[0] == pairs[i][0] && start[1] == pairs[i][1])
            return start + 2;
    if (*start == '=')
        scanner_fail(scanner, "`=` is not an operator; `==` compares");
    else if (*start == '#')
        scanner_fail(
            scanner,
            "`#` cannot stand outside a string; a comment after a command starts with `;#`");
    else if (*start & 0x80)
        scanner_fail(scanner, "a character outside ASCII, such as a typographic quote, stands "
                              "outside a string");
    else if (!strchr("-+*/!~?%<>&^|:().,", *start))
        scanner_fail(scanner, "`%c` cannot stand outside a string", *start);
    return start + 1;
}

void scanner_advance(struct scanner *scanner)
{
    const char *start = scanner->rest;
    while (is_space(*start))
        start++;
    const char *end = start;
    enum token_kind kind = TOKEN_END;
    if (is_digit(*start) || *start == '"') {
        kind = TOKEN_CONSTANT;
        end = *start == '"' ? scan_string(scanner, start + 1) : scan_number(scanner, start);
    } else if (is_name_character(*start)) {
        kind = TOKEN_WORD;
        while (is_name_character(*end))
            end++;
    } else if (*start) {
        kind = TOKEN_SYMBOL;
        end = scan_symbol(scanner, start);
    }
    scanner->token.kind = scanner->error ? TOKEN_END : kind;
    scanner->token.text = (struct span){start, (size_t)(end - start)};
    scanner->rest = end;
}
