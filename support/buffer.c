#include "support/buffer.h"

#include <stdio.h>
#include <stdlib.h>

char *buffer_reserve(struct buffer *buffer, size_t more)
{
    size_t needed = buffer->length + more + 1;
    if (!buffer->bytes || needed > buffer->capacity) {
        size_t doubled = buffer->capacity ? 2 * buffer->capacity : 256;
        buffer->capacity = needed > doubled ? needed : doubled;
        buffer->bytes = must_have_memory(realloc(buffer->bytes, buffer->capacity));
    }
    return buffer->bytes + buffer->length;
}

void buffer_add_texts(struct buffer *buffer, const char *const *texts)
{
    for (; *texts; texts++)
        buffer_add(buffer, *texts);
}

void buffer_format(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    char *end = buffer_reserve(buffer, 0);
    size_t room = buffer->capacity - buffer->length;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(end, room, format, arguments);
    va_end(arguments);
    if (length >= room) {
        va_start(arguments, format);
        vsnprintf(buffer_reserve(buffer, length), length + 1, format, arguments);
        va_end(arguments);
    }
    buffer->length += length;
}

const char *buffer_text(struct buffer *buffer)
{
    *buffer_reserve(buffer, 0) = '\0';
    return buffer->bytes;
}

char *buffer_finish(struct buffer *buffer, struct arena *arena)
{
    char *text = arena_copy_part(arena, buffer->bytes, buffer->length);
    buffer_free(buffer);
    return text;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}

void buffer_add_as_utf8(struct buffer *buffer, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = utf8_sequence_length(at);
        if (length) {
            buffer_add_bytes(buffer, at, length);
            at += length;
        } else {
            buffer_add_char(buffer, (char)(0xc0 | *at >> 6));
            buffer_add_char(buffer, (char)(*at++ & 0xbf));
        }
    }
}
