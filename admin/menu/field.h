/* A line of text that is being typed. It holds bytes, so what is not edited stays as it was. */
#ifndef ADMIN_MENU_FIELD_H
#define ADMIN_MENU_FIELD_H

#include "support/buffer.h"

struct field {
    struct buffer text; /* the caller frees it */
    size_t point;
};

struct field field_with(const char *text);

/* Draws the field with the terminal's cursor in it, and waits for a key. */
int field_prompt(struct field *field, int row, int column, int width);

/* Keys that do not edit are ignored. */
void field_edit(struct field *field, int key);

#endif
