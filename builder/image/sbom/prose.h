/*
 * Text as its words alone, so that a licence reads the same however it is wrapped or commented.
 * The words are in small letters, each with one blank before and after. Lists lose their numbers.
 */
#ifndef BUILDER_IMAGE_SBOM_PROSE_H
#define BUILDER_IMAGE_SBOM_PROSE_H

#include <stdint.h>

#include "support/text.h"

struct prose {
    const char *words;
    size_t length;
    const uint32_t *origins; /* for each character of `words`, its offset in the text */
};

/* The text is shorter than 4 GiB. */
struct prose prose_of(struct arena *arena, struct span text);
const char *prose_phrase(struct arena *arena, const char *text);

/* Where a phrase next starts, from `from` up to `reach` characters further; or SIZE_MAX. */
size_t prose_find(const struct prose *prose, size_t from, size_t reach, const char *phrase);

#endif
