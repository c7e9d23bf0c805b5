/* Finding an ABI's number in a C header, without a preprocessor. */
#include "repository/meta/abi.h"

#include <stdlib.h>

#include "support/path.h"
#include "support/source.h"

static const char *past_comment(const char *at)
{
    const char *end = strstr(at + 2, "*/");
    return end ? end + 2 : at + strlen(at);
}

/* Gives one line as the preprocessor sees it: continuations joined, and comments as blanks. */
static const char *take_logical_line(const char *at, struct buffer *line)
{
    char quote = 0;
    line->length = 0;
    while (*at && *at != '\n') {
        if (text_starts_with(at, "\\\n") || text_starts_with(at, "\\\r\n")) {
            at = strchr(at, '\n') + 1;
        } else if (!quote && text_starts_with(at, "//")) {
            at += strcspn(at, "\n");
        } else if (!quote && text_starts_with(at, "/*")) {
            at = past_comment(at);
            buffer_add_char(line, ' ');
        } else {
            if (quote && *at == '\\' && at[1])
                buffer_add_char(line, *at++);
            else if (quote ? *at == quote : *at == '"' || *at == '\'')
                quote = (char)(quote ? 0 : *at);
            buffer_add_char(line, *at++);
        }
    }
    return at + (*at == '\n');
}

/* What follows a word and the blanks before it, or NULL if the text does not go on so. */
static const char *past_word(const char *text, const char *word)
{
    if (!text)
        return NULL;
    text += strspn(text, " \t");
    if (!text_starts_with(text, word))
        return NULL;
    text += strlen(word);
    return is_name_character(*word) && is_name_character(*text) ? NULL : text;
}

/* Digits inside a name, as in MAKE_V2, are no integer. */
static bool take_integer(const char **text, unsigned *integer)
{
    const char *at = *text;
    while (*at && !is_digit(*at))
        if (is_name_character(*at++))
            while (is_name_character(*at))
                at++;
    char *end;
    unsigned long long value = strtoull(at, &end, at[0] == '0' && to_lower(at[1]) == 'x' ? 16 : 10);
    *integer = (unsigned)value;
    *text = end;
    return end != at && value <= 999999999;
}

static const char *find_number(struct arena *arena, const char *text, struct abi *abi,
                               struct buffer *line)
{
    unsigned line_number = 1;
    for (const char *next; *text; line_number += count_newlines(text, next), text = next) {
        next = take_logical_line(text, line);
        const char *body =
            past_word(past_word(past_word(buffer_text(line), "#"), "define"), abi->macro);
        struct abi_number number;
        if (!body)
            continue;
        if (!take_integer(&body, &number.major) || !take_integer(&body, &number.minor))
            return arena_format(arena, "%s:%u does not give %s two integers", abi->header,
                                line_number, abi->macro);
        if (abi->defined_at.line && !abi_numbers_equal(number, abi->number))
            return arena_format(arena, "lines %u and %u of %s give %s different numbers",
                                abi->defined_at.line, line_number, abi->header, abi->macro);
        abi->number = number;
        abi->defined_at.line = line_number;
    }
    return abi->defined_at.line
               ? NULL
               : arena_format(arena, "%s does not define %s", abi->header, abi->macro);
}

void abi_read_header(struct arena *arena, const struct meta *meta, struct abi *abi)
{
    struct buffer text = {0};
    struct buffer line = {0};
    abi->defined_at = IN_FILE(path_join(arena, meta->directory, abi->header));
    abi->fault = meta_read_named_file(arena, meta, abi->header, &text);
    if (!abi->fault)
        abi->fault = find_number(arena, buffer_text(&text), abi, &line);
    buffer_free(&line);
    buffer_free(&text);
}
