#include "builder/image/sbom/prose.h"

static bool is_word_character(char c)
{
    return is_letter(c) || is_digit(c);
}

/* "2. " or "2) ", as the first word of a line. */
static bool numbers_an_item(struct span rest)
{
    return rest.length > 2 && is_digit(rest.at[0]) && (rest.at[1] == '.' || rest.at[1] == ')') &&
           is_space(rest.at[2]);
}

struct prose prose_of(struct arena *arena, struct span text)
{
    char *words = arena_allocate(arena, text.length + 3);
    uint32_t *origins = arena_array(arena, uint32_t, text.length + 3);
    size_t length = 0;
    words[length++] = ' ';
    bool starts_line = true;
    for (size_t i = 0; i <= text.length; i++) {
        char c = i < text.length ? text.at[i] : ' ';
        bool counts =
            is_word_character(c) &&
            !(starts_line && numbers_an_item((struct span){text.at + i, text.length - i}));
        starts_line = c == '\n' || c == '\r' || (starts_line && !is_word_character(c));
        if (counts || words[length - 1] != ' ') {
            origins[length] = (uint32_t)i;
            words[length++] = counts ? to_lower(c) : ' ';
        }
    }
    return (struct prose){words, length, origins};
}

const char *prose_phrase(struct arena *arena, const char *text)
{
    return prose_of(arena, span_of(text)).words;
}

size_t prose_find(const struct prose *prose, size_t from, size_t reach, const char *phrase)
{
    size_t length = strlen(phrase), rest = prose->length - from;
    size_t window = reach < rest && length < rest - reach ? reach + length : rest;
    const char *found = memmem(prose->words + from, window, phrase, length);
    return found ? (size_t)(found - prose->words) : SIZE_MAX;
}
