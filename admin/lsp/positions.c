#include "admin/lsp/positions.h"

#include "support/path.h"
#include "support/url.h"

const char *uri_to_path(struct arena *arena, const char *uri)
{
    if (!uri || !text_starts_with(uri, "file:///"))
        return NULL;
    char *path = arena_copy(arena, uri + strlen("file://")), *to = path;
    for (const char *from = path; *from; from++, to++) {
        bool is_escape = *from == '%' && digit_value(from[1]) < 16 && digit_value(from[2]) < 16;
        *to = (char)(is_escape ? 16 * digit_value(from[1]) + digit_value(from[2]) : *from);
        from += is_escape ? 2 : 0;
    }
    *to = '\0';
    return path;
}

const char *path_to_uri(struct arena *arena, const char *path)
{
    path = path_collapse(arena, path_absolute(arena, path));
    return text_concatenate(arena, "file://", url_escape(arena, path, "/"));
}

/* Moves past one character, and returns its size in UTF-16. A byte that is not UTF-8 is one. */
static int pass_character(const char **at)
{
    size_t length = utf8_sequence_length((const unsigned char *)*at);
    *at += length ? length : 1;
    return length == 4 ? 2 : 1;
}

static bool ends_line(const char *at)
{
    return *at == '\n' || (*at == '\r' && at[1] != '\n');
}

const char *position_find(const char *text, const json_t *position)
{
    json_int_t lines = json_integer_value(json_object_get(position, "line"));
    json_int_t units = json_integer_value(json_object_get(position, "character"));
    for (; *text && lines > 0; text++)
        lines -= ends_line(text);
    while (units > 0 && !strchr("\r\n", *text))
        units -= pass_character(&text);
    return text;
}

static json_t *position_json(const char *text, size_t line, const char *at)
{
    json_int_t units = 0;
    while (text < at) {
        bool is_last = ends_line(text);
        units += pass_character(&text);
        units = is_last ? 0 : units;
        line += is_last;
    }
    return json_pack("{sI sI}", "line", (json_int_t)line, "character", units);
}

json_t *range_json(const char *text, size_t line, struct span part)
{
    return json_pack("{so so}", "start", position_json(text, line, part.at), "end",
                     position_json(text, line, part.at + part.length));
}

const char *line_start(const char *text, const char *at)
{
    while (at > text && !ends_line(at - 1))
        at--;
    return at;
}

struct span name_at(const char *text, const char *at)
{
    const char *end = at;
    while (at > text && is_name_character(at[-1]))
        at--;
    while (is_name_character(*end))
        end++;
    return (struct span){at, (size_t)(end - at)};
}
