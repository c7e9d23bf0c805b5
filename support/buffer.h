/* Text that is built up bit by bit, on the heap. A zeroed buffer is empty and ready. */
#ifndef SUPPORT_BUFFER_H
#define SUPPORT_BUFFER_H

#include <string.h>

#include "support/text.h"

struct buffer {
    char *bytes; /* not terminated: see buffer_text */
    size_t length;
    size_t capacity;
};

/* Makes room for `more` bytes and a NUL, and returns where they go. */
char *buffer_reserve(struct buffer *buffer, size_t more);

static inline void buffer_add_bytes(struct buffer *buffer, const void *bytes, size_t size)
{
    if (!size)
        return;
    if (!buffer->bytes || size >= buffer->capacity - buffer->length)
        buffer_reserve(buffer, size);
    memcpy(buffer->bytes + buffer->length, bytes, size);
    buffer->length += size;
}

static inline void buffer_add(struct buffer *buffer, const char *text)
{
    buffer_add_bytes(buffer, text, strlen(text));
}

static inline void buffer_add_char(struct buffer *buffer, char character)
{
    buffer_add_bytes(buffer, &character, 1);
}

/* Adds each of several texts. Much quicker than buffer_format. */
#define buffer_add_all(buffer, ...) buffer_add_texts(buffer, (const char *[]){__VA_ARGS__, NULL})
void buffer_add_texts(struct buffer *buffer, const char *const *texts);

/* Adds text of any encoding: what is not UTF-8 is read as Latin-1. */
void buffer_add_as_utf8(struct buffer *buffer, const char *text);

void buffer_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

/* The text so far, terminated. It is valid until the buffer changes. */
const char *buffer_text(struct buffer *buffer);

/* Moves the text into an arena and frees the buffer. */
char *buffer_finish(struct buffer *buffer, struct arena *arena);

void buffer_free(struct buffer *buffer);

static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->bytes ? buffer->bytes : "", buffer->length};
}

/* Like buffer_finish, for bytes that may hold a NUL. */
static inline struct span buffer_finish_span(struct buffer *buffer, struct arena *arena)
{
    size_t length = buffer->length;
    return (struct span){buffer_finish(buffer, arena), length};
}

#endif
