#include "support/text.h"

#include <stdlib.h>

#include "support/buffer.h"

bool text_ends_with(const char *text, const char *end)
{
    size_t length = strlen(text);
    size_t end_length = strlen(end);
    return length >= end_length && text_equal(text + length - end_length, end);
}

bool text_abbreviates(const char *part, const char *whole)
{
    size_t i = 0;
    while (part[i] && to_lower(part[i]) == to_lower(whole[i]))
        i++;
    return i > 0 && !part[i];
}

bool text_is_identifier(const char *text)
{
    if (!*text || is_digit(*text))
        return false;
    while (is_name_character(*text))
        text++;
    return !*text;
}

bool text_is_name(const char *text, const char *punctuation)
{
    for (const char *at = text; *at; at++)
        if (!is_name_character(*at) && !strchr(punctuation, *at))
            return false;
    return is_name_character(*text);
}

bool text_is_hex(const char *text, size_t digits)
{
    return strspn(text, "0123456789abcdef") == digits && !text[digits];
}

bool text_take_number(const char **text, unsigned *number)
{
    size_t length = strspn(*text, "0123456789");
    if (length == 0 || length > 9)
        return false;
    for (*number = 0; length--; ++*text)
        *number = 10 * *number + (unsigned)(**text - '0');
    return true;
}

char *text_replace(struct arena *arena, const char *text, const char *old, const char *fresh)
{
    struct buffer result = {0};
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old)) {
        buffer_add_bytes(&result, text, (size_t)(found - text));
        buffer_add(&result, fresh);
    }
    buffer_add(&result, text);
    return buffer_finish(&result, arena);
}

char *text_without_end(struct arena *arena, const char *text, const char *end)
{
    return arena_copy_part(arena, text, strlen(text) - strlen(end));
}

static char *convert_case(struct arena *arena, const char *text, char (*convert)(char))
{
    char *copy = arena_copy(arena, text);
    for (char *at = copy; *at; at++)
        *at = convert(*at);
    return copy;
}

char *text_lower_case(struct arena *arena, const char *text)
{
    return convert_case(arena, text, to_lower);
}

char *text_upper_case(struct arena *arena, const char *text)
{
    return convert_case(arena, text, to_upper);
}

char *text_on_one_line(struct arena *arena, const char *text)
{
    return words_join(arena, words_split(arena, text), " ");
}

char *text_concatenate_all(struct arena *arena, const char *const *texts)
{
    size_t length = 0;
    for (const char *const *text = texts; *text; text++)
        length += strlen(*text);
    char *joined = arena_allocate(arena, length + 1);
    for (char *end = joined; *texts; texts++)
        end = stpcpy(end, *texts);
    return joined;
}

struct words words_split(struct arena *arena, const char *text)
{
    struct words words = {0};
    for (;;) {
        while (is_space(*text))
            text++;
        if (!*text)
            return words;
        const char *start = text;
        while (*text && !is_space(*text))
            text++;
        vector_push(arena, &words, arena_copy_part(arena, start, (size_t)(text - start)));
    }
}

struct words words_split_at(struct arena *arena, const char *text, char separator)
{
    struct words parts = {0};
    for (const char *end; (end = strchr(text, separator)); text = end + 1)
        vector_push(arena, &parts, arena_copy_part(arena, text, (size_t)(end - text)));
    vector_push(arena, &parts, arena_copy(arena, text));
    return parts;
}

char *words_join(struct arena *arena, struct words words, const char *separator)
{
    struct buffer joined = {0};
    for (size_t i = 0; i < words.count; i++)
        buffer_add_all(&joined, i ? separator : "", words.at[i]);
    return buffer_finish(&joined, arena);
}

void words_append(struct arena *arena, struct words *words, struct words more)
{
    FOR_EACH (word, more)
        vector_push(arena, words, *word);
}

bool text_starts_with_any(const char *text, struct words starts)
{
    FOR_EACH (start, starts)
        if (text_starts_with(text, *start))
            return true;
    return false;
}

bool words_contain(struct words words, const char *word)
{
    FOR_EACH (other, words)
        if (text_equal(*other, word))
            return true;
    return false;
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void words_sort(struct words *words)
{
    vector_sort(words, compare_words);
}

void words_add(struct arena *arena, struct words *words, const char *word)
{
    if (!words_contain(*words, word))
        vector_push(arena, words, word);
}

struct words words_without(struct arena *arena, struct words words, struct words others)
{
    struct words rest = {0};
    FOR_EACH (word, words)
        if (!words_contain(others, *word))
            vector_push(arena, &rest, *word);
    return rest;
}

size_t utf8_sequence_length(const unsigned char *at)
{
    if (*at < 0x80)
        return 1;
    if (*at < 0xc2 || *at > 0xf4)
        return 0;
    /* Overlong forms, surrogates and numbers past Unicode all show in the second byte. */
    unsigned lowest = *at == 0xe0 ? 0xa0 : *at == 0xf0 ? 0x90 : 0x80;
    unsigned highest = *at == 0xed ? 0x9f : *at == 0xf4 ? 0x8f : 0xbf;
    if (at[1] < lowest || at[1] > highest)
        return 0;
    size_t length = *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((at[i] & 0xc0) != 0x80)
            return 0;
    return length;
}
