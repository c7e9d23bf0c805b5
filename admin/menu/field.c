#include "admin/menu/field.h"

#include "admin/menu/screen.h"

struct field field_with(const char *text)
{
    struct field field = {.point = strlen(text)};
    buffer_reserve(&field.text, field.point);
    buffer_add(&field.text, text);
    return field;
}

static struct span between(const struct field *field, size_t from, size_t to)
{
    return (struct span){field->text.bytes + from, to - from};
}

static size_t after(const struct field *field, size_t position)
{
    size_t end = field->text.length;
    return position < end ? position + character_length(between(field, position, end)) : end;
}

static size_t before(const struct field *field, size_t position)
{
    size_t start = 0;
    while (after(field, start) < position)
        start = after(field, start);
    return start;
}

static size_t word_start(const struct field *field)
{
    size_t start = field->point;
    while (start && is_space(field->text.bytes[start - 1]))
        start--;
    while (start && !is_space(field->text.bytes[start - 1]))
        start--;
    return start;
}

int field_prompt(struct field *field, int row, int column, int width)
{
    enum { PROMPT_WIDTH = 2, ROOM_AFTER_POINT = 2 };
    size_t first = 0;
    int offset = text_width(between(field, 0, field->point));
    while (first < field->point && offset > width - PROMPT_WIDTH - ROOM_AFTER_POINT) {
        size_t next = after(field, first);
        offset -= text_width(between(field, first, next));
        first = next;
    }
    screen_put(row, column, PROMPT_WIDTH, STYLE_HEADING, first ? "~" : ">");
    screen_put(row, column + PROMPT_WIDTH, width - PROMPT_WIDTH, STYLE_HEADING,
               buffer_text(&field->text) + first);
    move(row, column + PROMPT_WIDTH + offset);
    curs_set(1);
    int key = screen_key();
    curs_set(0);
    return key;
}

static void cut(struct field *field, size_t from, size_t to)
{
    memmove(field->text.bytes + from, field->text.bytes + to, field->text.length - to);
    field->text.length -= to - from;
    field->point = from;
}

static void insert(struct field *field, char byte)
{
    buffer_add_char(&field->text, byte);
    char *place = field->text.bytes + field->point++;
    memmove(place + 1, place, field->text.length - field->point);
    *place = byte;
}

void field_edit(struct field *field, int key)
{
    size_t point = field->point;
    if (key == KEY_LEFT)
        field->point = before(field, point);
    else if (key == KEY_RIGHT)
        field->point = after(field, point);
    else if (key == KEY_HOME || key == CONTROL('A'))
        field->point = 0;
    else if (key == KEY_END || key == CONTROL('E'))
        field->point = field->text.length;
    else if (key == KEY_BACKSPACE)
        cut(field, before(field, point), point);
    else if (key == KEY_DC || key == CONTROL('D'))
        cut(field, point, after(field, point));
    else if (key == CONTROL('W'))
        cut(field, word_start(field), point);
    else if (key == CONTROL('U'))
        cut(field, 0, point);
    else if (key == CONTROL('K'))
        cut(field, point, field->text.length);
    else if (key >= ' ' && key <= 0xff)
        insert(field, (char)key);
}
