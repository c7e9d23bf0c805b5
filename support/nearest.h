/* Finding the name that someone probably meant. */
#ifndef SUPPORT_NEAREST_H
#define SUPPORT_NEAREST_H

#include "support/diagnostics.h"

/* Start from {.wanted = name}, then offer every candidate. */
struct nearest {
    const char *wanted;
    const char *best; /* NULL while nothing is close enough */
    size_t distance;
};

void nearest_offer(struct nearest *nearest, const char *candidate);

/* Adds "did you mean ...?" to the last message. False if there is nothing to suggest. */
bool nearest_hint(const struct nearest *nearest, struct diagnostics *diagnostics);

#endif
