/* Strings and lists of them. Nothing here depends on the locale. */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include <stdbool.h>
#include <string.h>

#include "support/vector.h"

/* Part of a longer text, not terminated. */
struct span {
    const char *at;
    size_t length;
};

struct words {
    VECTOR_OF(const char *);
};

static inline struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

static inline bool span_is(struct span span, const char *text)
{
    return strlen(text) == span.length && memcmp(span.at, text, span.length) == 0;
}

/* Most texts differ in their first byte, and seeing that saves a call. */
static inline bool text_equal(const char *a, const char *b)
{
    return *a == *b && strcmp(a, b) == 0;
}

static inline bool text_starts_with(const char *text, const char *start)
{
    for (; *start && *text == *start; start++)
        text++;
    return !*start;
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline bool is_name_character(char c)
{
    return is_letter(c) || is_digit(c) || c == '_';
}

static inline bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline char to_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

static inline char to_upper(char c)
{
    return c >= 'a' && c <= 'z' ? (char)(c - 'a' + 'A') : c;
}

/* What a digit is worth in any base up to 16; 16 if it is none. */
static inline int digit_value(char c)
{
    c = to_lower(c);
    return is_digit(c) ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : 16;
}

static inline const char *plural_ending(size_t count)
{
    return count == 1 ? "" : "s";
}

/* The start of the next line, or the end of the text. */
static inline const char *text_next_line(const char *at)
{
    at = strchrnul(at, '\n');
    return at + (*at == '\n');
}

bool text_ends_with(const char *text, const char *end);
/* Whether `part` is a start of `whole`, in any case, and not empty. */
bool text_abbreviates(const char *part, const char *whole);
bool text_is_identifier(const char *text);
/* Whether it has only letters, digits and "_", and after the first character also `punctuation`. */
bool text_is_name(const char *text, const char *punctuation);
/* Whether it is exactly so many lower-case hexadecimal digits. */
bool text_is_hex(const char *text, size_t digits);
/* Reads up to nine decimal digits and moves past them. False if there are none, or more. */
bool text_take_number(const char **text, unsigned *number);
/* Replaces every occurrence of `old`, which is not empty. */
char *text_replace(struct arena *arena, const char *text, const char *old, const char *fresh);
/* The text must end with `end`. */
char *text_without_end(struct arena *arena, const char *text, const char *end);
char *text_lower_case(struct arena *arena, const char *text);
char *text_upper_case(struct arena *arena, const char *text);
/* Makes each run of white space one blank, and drops those at the ends. */
char *text_on_one_line(struct arena *arena, const char *text);

/* The length of the well-formed UTF-8 sequence that starts here, or 0. */
size_t utf8_sequence_length(const unsigned char *at);

/* Joins several texts. Much quicker than arena_format. */
#define text_concatenate(arena, ...)                                                               \
    text_concatenate_all(arena, (const char *[]){__VA_ARGS__, NULL})
char *text_concatenate_all(struct arena *arena, const char *const *texts);

/* Splits at white space. Quotes are not special. */
struct words words_split(struct arena *arena, const char *text);
/* Keeps empty parts, so there is always one more than there are separators. */
struct words words_split_at(struct arena *arena, const char *text, char separator);
char *words_join(struct arena *arena, struct words words, const char *separator);
bool words_contain(struct words words, const char *word);
void words_append(struct arena *arena, struct words *words, struct words more);
bool text_starts_with_any(const char *text, struct words starts);
/* Sorts in byte order. */
void words_sort(struct words *words);
/* Appends a word, unless the list has it. */
void words_add(struct arena *arena, struct words *words, const char *word);
/* The words that are not among `others`. */
struct words words_without(struct arena *arena, struct words words, struct words others);

#endif
