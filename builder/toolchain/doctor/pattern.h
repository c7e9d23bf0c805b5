/* The patterns of fixes: POSIX extended regular expressions, in which ^ and $ bound a line. */
#ifndef BUILDER_TOOLCHAIN_DOCTOR_PATTERN_H
#define BUILDER_TOOLCHAIN_DOCTOR_PATTERN_H

#include <regex.h>

#include "support/buffer.h"
#include "support/text.h"

/* Why this is no pattern, or NULL. The other functions take only patterns that have passed. */
const char *pattern_fault(struct arena *arena, const char *pattern);

struct pattern {
    regex_t compiled;
    char literal[32]; /* every match has this in it, and it is far quicker to seek */
};

void pattern_compile(struct pattern *pattern, const char *text);
void pattern_free(struct pattern *pattern);

/* Start from a zeroed one. */
struct match {
    struct span groups[10]; /* the first is the whole match */
};

/* Finds the next match in a text. */
bool pattern_next(const struct pattern *pattern, const char *text, struct match *match);

bool pattern_occurs(const char *pattern, const char *text);

/* Appends the replacement, in which \0 to \9 stand for the groups and \n for a line end. */
void pattern_expand(struct buffer *out, const char *replacement, const struct match *match);

#endif
