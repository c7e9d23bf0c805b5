#include "admin/lsp/framing.h"

#include <stdio.h>
#include <strings.h>

#include "support/files.h"

#define LENGTH_FIELD "Content-Length:"

static bool is_length_field(const char *at, const char *end)
{
    return (size_t)(end - at) >= strlen(LENGTH_FIELD) &&
           strncasecmp(at, LENGTH_FIELD, strlen(LENGTH_FIELD)) == 0;
}

/* The value must be followed by a line end. */
static bool read_length(const char *at, unsigned *length)
{
    at += strspn(at, " \t");
    return text_take_number(&at, length) && at[strspn(at, " \t")] == '\r';
}

struct frame frame_take(struct span input)
{
    size_t searched = input.length < FRAME_HEADER_LIMIT ? input.length : FRAME_HEADER_LIMIT;
    const char *end = memmem(input.at, searched, "\r\n\r\n", 4);
    if (!end && searched < FRAME_HEADER_LIMIT)
        return (struct frame){0};

    /* What is left of an earlier message of a wrong length may stand before the field. */
    const char *field = input.at, *limit = end ? end : input.at + searched;
    while (field < limit && !is_length_field(field, limit))
        field++;
    if (field < limit && field > input.at && field[-1] != '\n')
        return (struct frame){(size_t)(field - input.at),
                              .fault = "there is text between messages"};
    if (!end)
        return (struct frame){searched / 2, .fault = "the header is too long"};

    size_t header = (size_t)(end - input.at) + 4;
    unsigned length = 0;
    if (field == limit || !read_length(field + strlen(LENGTH_FIELD), &length))
        return (struct frame){header, .fault = "the header has no valid Content-Length"};
    if (length > FRAME_BODY_LIMIT)
        return (struct frame){header, .fault = "the message is over the limit of 128 MiB"};
    if (input.length - header < length)
        return (struct frame){0};
    return (struct frame){header + length, .body = {input.at + header, length}};
}

bool frame_write(int descriptor, struct span body)
{
    char header[64];
    int length = snprintf(header, sizeof header, LENGTH_FIELD " %zu\r\n\r\n", body.length);
    return file_write_all(descriptor, header, (size_t)length) &&
           file_write_all(descriptor, body.at, body.length);
}
