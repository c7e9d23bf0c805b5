/*
 * What the preprocessor could find in a file, whichever of its conditions hold. It may list more
 * than is there, but never less.
 */
#ifndef BUILDER_CACHE_LEXICON_H
#define BUILDER_CACHE_LEXICON_H

#include "builder/cache/cache.h"
#include "builder/inputs/directives.h"

/* A run of letters, digits and underscores. The job has one of these for each spelling. */
struct lexeme {
    const struct lexicon *latest; /* to list it once in each file */
    unsigned vocabulary;
};

struct lexicon {
    VECTOR(struct lexeme *) lexemes;
    struct directives directives;
};

const struct lexicon *lexicon_of_file(struct cache *cache, struct known_file *file);
const struct lexicon *lexicon_of_text(struct cache *cache, const char *text);

/* The vocabulary is the lexemes that one task can see. There is one at a time. */
void vocabulary_clear(struct cache *cache);
void vocabulary_add(struct cache *cache, const struct lexicon *lexicon);
bool vocabulary_has(const struct cache *cache, struct span word);
/* Whether the name is in it, or can be pasted together from it. */
bool vocabulary_can_spell(struct cache *cache, const char *name);

#endif
