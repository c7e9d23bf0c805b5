#include "repository/receipt/lines.h"

#include "support/digest.h"
#include "support/source.h"

void lines_add(struct buffer *out, const char *keyword, const char *value)
{
    if (!value)
        return;
    buffer_add_all(out, keyword, " ");
    for (const char *at = value; *at; at++) {
        bool is_outer_blank = *at == ' ' && (at == value || !at[1]);
        if ((unsigned char)*at < ' ' || strchr("%\\\x7f", *at) || is_outer_blank)
            buffer_format(out, "%%%02X", (unsigned char)*at);
        else
            buffer_add_char(out, *at);
    }
    buffer_add_char(out, '\n');
}

static bool unescape(char *text)
{
    char *to = text;
    for (; *text; text++, to++) {
        *to = *text;
        if (*text != '%')
            continue;
        if (digit_value(text[1]) > 15 || digit_value(text[2]) > 15)
            return false;
        *to = (char)(16 * digit_value(text[1]) + digit_value(text[2]));
        if (!*to)
            return false;
        text += 2;
    }
    *to = '\0';
    return true;
}

/* Ends the text at its next line break, less any blanks before that, and moves past it. */
static char *cut_line(char **text)
{
    char *line = *text;
    char *end = strchrnul(line, '\n');
    *text = end + (*end == '\n');
    while (end > line && is_space(end[-1]))
        end--;
    *end = '\0';
    return line;
}

static bool take_line(char *line, line_taker *take, void *data)
{
    char *gap = strchrnul(line, ' ');
    char *value = gap + strspn(gap, " ");
    *gap = '\0';
    return unescape(value) && take(data, line, value);
}

bool lines_read(struct arena *arena, const char *path, const char *heading, line_taker *take,
                void *data, struct diagnostics *diagnostics)
{
    struct buffer content = {0};
    bool read = source_read(path, &content, diagnostics);
    char *text = buffer_finish(&content, arena);
    struct place place = {path, 1};
    if (!read)
        return false;
    if (!text_equal(cut_line(&text), heading))
        return report_error(diagnostics, place,
                            "the file is damaged, or of a later cdlkit: it must start with `%s`",
                            heading);
    while (*text) {
        char *line = cut_line(&text);
        place.line++;
        if (*line && !take_line(line, take, data))
            return report_error(diagnostics, place, "this line is damaged");
    }
    return true;
}

bool lines_is_digest(const char *text)
{
    return text_is_hex(text, (size_t)2 * SHA256_DIGEST_SIZE);
}
