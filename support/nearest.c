#include "support/nearest.h"

#include "support/text.h"

enum { LONGEST_NAME = 127, MOST_EDITS = 4 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance, without regard to case; or any number past `limit`, if it is. */
static size_t edit_distance(struct span a, struct span b, size_t limit)
{
    /* The names of options share long beginnings. */
    for (; a.length && b.length && *a.at == *b.at; a.at++, b.at++) {
        a.length--;
        b.length--;
    }
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= b.length; j++)
        row[j] = j;
    for (size_t i = 0; i < a.length; i++) {
        size_t diagonal = row[0]++, lowest = row[0];
        for (size_t j = 0; j < b.length; j++) {
            size_t replaced = diagonal + (to_lower(a.at[i]) != to_lower(b.at[j]));
            diagonal = row[j + 1];
            row[j + 1] = least(replaced, least(row[j], row[j + 1]) + 1);
            lowest = least(lowest, row[j + 1]);
        }
        if (lowest > limit)
            return lowest;
    }
    return row[b.length];
}

/* As "lsit" is to "list": one slip of the fingers, though two edits. */
static bool differ_by_a_swap(const char *a, const char *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return *a && *b && a[0] == b[1] && a[1] == b[0] && text_equal(a + 2, b + 2);
}

void nearest_offer(struct nearest *nearest, const char *candidate)
{
    struct span wanted = span_of(nearest->wanted);
    struct span offered = span_of(candidate);
    size_t allowed = least(MOST_EDITS, 1 + wanted.length / 5);
    if (offered.length > LONGEST_NAME || offered.length > wanted.length + allowed ||
        wanted.length > offered.length + allowed)
        return;
    size_t distance =
        differ_by_a_swap(wanted.at, offered.at) ? 1 : edit_distance(wanted, offered, allowed);
    if (distance <= allowed && (!nearest->best || distance < nearest->distance)) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}

bool nearest_hint(const struct nearest *nearest, struct diagnostics *diagnostics)
{
    if (nearest->best)
        report_hint(diagnostics, "did you mean %s?", nearest->best);
    return nearest->best != NULL;
}
