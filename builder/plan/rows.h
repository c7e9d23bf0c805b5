/*
 * The form of every file that a build keeps for itself: lines of fields between tabs. The first
 * field says what the line is. A backslash, tab or line end in a field is written \\, \t or \n.
 */
#ifndef BUILDER_PLAN_ROWS_H
#define BUILDER_PLAN_ROWS_H

#include "support/buffer.h"
#include "support/text.h"

#define row_add(out, ...) row_add_fields(out, (const char *[]){__VA_ARGS__, NULL})
void row_add_fields(struct buffer *out, const char *const *fields);

enum { MOST_FIELDS = 8 };

/* Fields that the line lacks are empty. */
struct row {
    const char *at[MOST_FIELDS];
};

/*
 * Reads a file into the arena, and returns where its second line starts. NULL if it cannot be
 * read or does not start with `format`, which names the kind of file and its version.
 */
char *rows_read(struct arena *arena, const char *path, const char *format);
/* Takes the next row apart, in place. False at the end. */
bool rows_next(char **position, struct row *row);

#endif
