#include "support/tcl/literal.h"

#include <endian.h>
#include <stdint.h>

#include "support/tcl/sandbox.h"

typedef char chunk __attribute__((vector_size(16)));

/* The first backslash or byte of the three, or `end`. */
static inline const char *find_special(const char *at, const char *end, char a, char b, char c)
{
    for (; end - at >= (ptrdiff_t)sizeof(chunk); at += sizeof(chunk)) {
        chunk bytes;
        memcpy(&bytes, at, sizeof bytes);
        chunk hits = (chunk)((bytes == '\\') | (bytes == a) | (bytes == b) | (bytes == c));
        uint64_t half[2];
        memcpy(half, &hits, sizeof half);
        if (half[0])
            return at + __builtin_ctzll(le64toh(half[0])) / 8;
        if (half[1])
            return at + 8 + __builtin_ctzll(le64toh(half[1])) / 8;
    }
    while (at < end && *at != '\\' && *at != a && *at != b && *at != c)
        at++;
    return at;
}

static const char *find_close_brace(const char *at, const char *end)
{
    for (size_t depth = 1; (at = find_special(at, end, '{', '}', '}')) < end; at++) {
        if (*at == '{')
            depth++;
        else if (*at == '}' ? --depth == 0 : ++at == end)
            break;
    }
    return at < end ? at : NULL;
}

static const char *find_close_quote(const char *at, const char *end)
{
    while ((at = find_special(at, end, '"', '$', '[')) < end - 1 && *at == '\\')
        at += 2;
    return at < end && *at == '"' ? at : NULL;
}

static bool is_bare(char c)
{
    return (unsigned char)c > ' ' && c != ';' && c != '$' && c != '[' && c != '\\';
}

static const char *skip_blanks(const char *at, const char *end)
{
    for (;;) {
        while (at < end && (*at == ' ' || *at == '\t'))
            at++;
        if (end - at < 3 || at[0] != '\\' || at[1] != '\n')
            return at;
        at += 2;
    }
}

/* Returns where the word ends, or NULL. */
static const char *split_word(const char *at, const char *end, struct script_word *word)
{
    bool is_enclosed = *at == '{' || *at == '"';
    const char *start = at + is_enclosed, *stop = at;
    if (is_enclosed)
        stop = *at == '{' ? find_close_brace(start, end) : find_close_quote(start, end);
    else
        while (stop < end && is_bare(*stop))
            stop++;
    /* A word that starts with a typographic quote is to be reported, from Tcl's tokens. */
    if (!stop || stop == at || *at & 0x80)
        return NULL;
    *word =
        (struct script_word){.source = {start, (size_t)(stop - start)}, .is_braced = *at == '{'};
    return stop + is_enclosed;
}

bool literal_split(const char *at, const char *end, struct literal_command *command)
{
    const char *start = at;
    if (at == end || *at == '#')
        return false;
    for (command->count = 0; command->count < LITERAL_MOST_WORDS;) {
        const char *word_end = split_word(at, end, &command->words[command->count++]);
        if (!word_end)
            return false;
        at = skip_blanks(word_end, end);
        if (at == end || *at == '\n' || *at == ';') {
            command->source = (struct span){start, (size_t)(at - start) + (at < end)};
            return true;
        }
        if (at == word_end)
            return false;
    }
    return false;
}

const char *literal_skip_comments(const char *at, const char *end)
{
    for (;;) {
        while (at < end && (*at == ' ' || *at == '\n' || *at == '\t'))
            at++;
        if (at == end || *at != '#')
            return at;
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        if (!line_end || line_end[-1] == '\\')
            return at;
        at = line_end;
    }
}

struct span literal_value(struct arena *arena, const struct script_word *word)
{
    const char *at = word->source.at, *end = at + word->source.length;
    if (!memchr(at, '\\', word->source.length))
        return word->source;
    /* No escape is shorter than what it stands for, but Tcl wants room for a whole character. */
    char *value = arena_allocate(arena, word->source.length + 8), *to = value;
    while (at < end) {
        int length = 1;
        if (*at != '\\' || at + 1 == end) {
            *to++ = *at;
        } else if (word->is_braced && at[1] != '\n') {
            length = 2;
            to = mempcpy(to, at, 2);
        } else {
            to += Tcl_UtfBackslash(at, &length, to);
        }
        at += length;
    }
    return (struct span){value, (size_t)(to - value)};
}
