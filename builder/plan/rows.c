#include "builder/plan/rows.h"

#include <limits.h>
#include <unistd.h>

#include "support/files.h"

static void add_field(struct buffer *out, const char *field)
{
    for (;;) {
        size_t plain = strcspn(field, "\\\t\n");
        buffer_add_bytes(out, field, plain);
        field += plain;
        if (!*field)
            return;
        buffer_add(out, *field == '\t' ? "\\t" : *field == '\n' ? "\\n" : "\\\\");
        field++;
    }
}

void row_add_fields(struct buffer *out, const char *const *fields)
{
    for (; *fields; fields++) {
        add_field(out, *fields);
        buffer_add_char(out, fields[1] ? '\t' : '\n');
    }
}

char *rows_read(struct arena *arena, const char *path, const char *format)
{
    /* The records are large, so they go straight into the arena. */
    int descriptor = file_open(path);
    if (descriptor < 0)
        return NULL;
    off_t size = lseek(descriptor, 0, SEEK_END);
    char *text = size > 0 && size < INT_MAX ? arena_allocate(arena, (size_t)size + 1) : NULL;
    bool was_read = text && pread(descriptor, text, (size_t)size, 0) == size;
    close(descriptor);
    if (!was_read || !text_starts_with(text, format) || text[strlen(format)] != '\n')
        return NULL;
    return text + strlen(format) + 1;
}

static void unescape(char *field)
{
    char *to = strchrnul(field, '\\');
    const char *from = to;
    while (from[0] && from[1]) {
        size_t plain = (size_t)(strchrnul(from + 2, '\\') - from) - 2;
        *to++ = from[1] == 't' ? '\t' : from[1] == 'n' ? '\n' : from[1];
        to = (char *)memmove(to, from + 2, plain) + plain;
        from += 2 + plain;
    }
    *to = '\0';
}

bool rows_next(char **position, struct row *row)
{
    char *line = *position;
    char *end = strchr(line, '\n');
    if (!end)
        return false;
    *end = '\0';
    *position = end + 1;
    bool has_escapes = memchr(line, '\\', (size_t)(end - line));
    for (size_t i = 0; i < MOST_FIELDS; i++) {
        char *field = line, *tab = line ? strchr(line, '\t') : NULL;
        line = tab ? tab + 1 : NULL;
        if (tab)
            *tab = '\0';
        if (field && has_escapes)
            unescape(field);
        row->at[i] = field ? field : "";
    }
    return true;
}
