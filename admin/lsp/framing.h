/* The protocol's base layer: headers, an empty line, and as many bytes as Content-Length says. */
#ifndef ADMIN_LSP_FRAMING_H
#define ADMIN_LSP_FRAMING_H

#include "support/text.h"

enum { FRAME_HEADER_LIMIT = 4096, FRAME_BODY_LIMIT = 128 << 20 };

struct frame {
    size_t length;     /* of the input that it takes up; 0 if more input is needed */
    struct span body;  /* within the input */
    const char *fault; /* if it is no message; the input then goes on at the next likely header */
};

/* Looks at the start of the input. */
struct frame frame_take(struct span input);

/* False, with errno set, if it cannot be written. */
bool frame_write(int descriptor, struct span body);

#endif
