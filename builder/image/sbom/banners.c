#include "builder/image/sbom/banners.h"

#include <strings.h>

#include "builder/image/sbom/prose.h"

/* All in characters. */
enum { LONGEST_GAP = 400, LONGEST_NOTICE = 6000, LONGEST_COPYRIGHT = 200 };
enum { MOST_MATCHES = 64 }; /* a file of nothing but banners must not take quadratic time */

#define COMMENT_MARKS "/*#;|@!"

struct match {
    const struct banner *banner;
    size_t start; /* these two are in the prose */
    size_t end;
};

struct scanner {
    struct arena *arena;
    const struct knowledge *knowledge;
    const char *text; /* terminated, with LF for every line end */
    struct prose prose;
    VECTOR(struct match) matches;
    struct file_terms terms;
};

/* Two phrases that follow each other share the blank between them. */
static size_t end_of(size_t start, const char *phrase)
{
    return start + strlen(phrase) - 1;
}

static bool complete_match(const struct scanner *scanner, struct match *match)
{
    struct words phrases = match->banner->phrases;
    match->end = end_of(match->start, phrases.at[0]);
    for (size_t i = 1; i < phrases.count; i++) {
        size_t found = prose_find(&scanner->prose, match->end, LONGEST_GAP, phrases.at[i]);
        if (found == SIZE_MAX)
            return false;
        match->end = end_of(found, phrases.at[i]);
    }
    return true;
}

/* The last words to quote may be among those that were matched. False if they are absent. */
static bool extend_to_last_words(const struct scanner *scanner, struct match *match)
{
    const char *last = match->banner->end;
    size_t found =
        last ? prose_find(&scanner->prose, match->start, LONGEST_NOTICE, last) : SIZE_MAX;
    if (found != SIZE_MAX && end_of(found, last) > match->end)
        match->end = end_of(found, last);
    return found != SIZE_MAX;
}

static bool overlaps_another(const struct scanner *scanner, const struct match *match)
{
    FOR_EACH (other, scanner->matches)
        if (match->start < other->end && other->start < match->end)
            return true;
    return false;
}

static const char *start_of_line(const struct scanner *scanner, const char *at)
{
    while (at > scanner->text && at[-1] != '\n')
        at--;
    return at;
}

static const char *end_of_comment(const char *first_line, const char *from)
{
    const char *mark = first_line + strspn(first_line, " \t");
    const char *end = strchrnul(from, '\n');
    if (*mark != '*' && !text_starts_with(mark, "/*") && strchr(COMMENT_MARKS, *mark)) {
        while (*end && end[1 + strspn(end + 1, " \t")] == *mark && end - from < LONGEST_NOTICE)
            end = strchrnul(end + 1, '\n');
        return end;
    }
    const char *close = memmem(from, strnlen(from, LONGEST_NOTICE), "*/", 2);
    return close ? close : end;
}

static char *without_comment_marks(struct arena *arena, const char *line, const char *end)
{
    while (line < end && (is_space(*line) || strchr(COMMENT_MARKS, *line)))
        line++;
    while (end > line &&
           (is_space(end[-1]) || end[-1] == '*' || (end[-1] == '/' && end[-2] == '*')))
        end--;
    return arena_copy_part(arena, line, end - line);
}

static bool has_letter(const char *text)
{
    while (*text && !is_letter(*text))
        text++;
    return *text;
}

/* Where "Copyright", followed by a sign or a year, stands in a line; or NULL. */
static const char *find_copyright(const char *line)
{
    static const char word[] = "copyright";
    for (const char *at = line; (at = strcasestr(at, word)); at++) {
        const char *next = at + strlen(word);
        next += strspn(next, " \t:");
        if (!strncasecmp(next, "(c)", strlen("(c)")) || text_starts_with(next, "\xc2\xa9") ||
            *next == '\xa9' || strspn(next, "0123456789") == strlen("1999"))
            return at;
    }
    return NULL;
}

static const char *quote(const struct scanner *scanner, const char *start, const char *end)
{
    struct buffer out = {0};
    bool wants_blank_line = false;
    for (const char *line = start, *next; line < end; line = next + 1) {
        next = strchrnul(line, '\n');
        const char *words = without_comment_marks(scanner->arena, line, next < end ? next : end);
        if (!has_letter(words) || strstr(words, "####") || find_copyright(words) == words) {
            wants_blank_line = out.length;
            continue;
        }
        buffer_add_all(&out, wants_blank_line ? "\n" : "", words, "\n");
        wants_blank_line = false;
    }
    return buffer_finish(&out, scanner->arena);
}

static void take_match(struct scanner *scanner, struct match match)
{
    bool has_last_words = extend_to_last_words(scanner, &match);
    vector_push(scanner->arena, &scanner->matches, match);
    if (match.banner->file) {
        vector_push(scanner->arena, &scanner->terms.references, match.banner->file);
        return;
    }
    const char *start =
        start_of_line(scanner, scanner->text + scanner->prose.origins[match.start + 1]);
    const char *end = scanner->text + scanner->prose.origins[match.end];
    end = has_last_words ? strchrnul(end, '\n') : end_of_comment(start, end);
    vector_push(scanner->arena, &scanner->terms.grants,
                (struct grant){match.banner->license, quote(scanner, start, end)});
}

static void find_banners(struct scanner *scanner)
{
    FOR_EACH (banner, scanner->knowledge->banners) {
        struct match match = {.banner = banner};
        for (size_t from = 0; scanner->matches.count < MOST_MATCHES; from = match.start + 1) {
            match.start = prose_find(&scanner->prose, from, SIZE_MAX, banner->phrases.at[0]);
            if (match.start == SIZE_MAX)
                break;
            if (complete_match(scanner, &match) && !overlaps_another(scanner, &match))
                take_match(scanner, match);
        }
    }
}

static void find_identifiers(struct scanner *scanner)
{
    static const char tag[] = "SPDX-License-Identifier:";
    for (const char *at = scanner->text; (at = strstr(at, tag));) {
        at += strlen(tag);
        const char *end = at + strcspn(at, "\n*\"");
        const char *written =
            text_on_one_line(scanner->arena, arena_copy_part(scanner->arena, at, end - at));
        if (*written && *end != '"')
            vector_push(scanner->arena, &scanner->terms.identifiers, written);
        at = end;
    }
}

/* A long list of years leaves the holder's name for the next line. */
static void find_copyrights(struct scanner *scanner)
{
    struct arena *arena = scanner->arena;
    for (const char *at = scanner->text; (at = find_copyright(at));) {
        const char *end = at + strcspn(at, "\n\"\\");
        const char *line = without_comment_marks(arena, at, end);
        if (*end == '\n' && strchr("0123456789,)", line[strlen(line) - 1])) {
            const char *next = without_comment_marks(arena, end + 1, strchrnul(end + 1, '\n'));
            if (is_name_character(*next) && !find_copyright(next))
                line = text_concatenate(arena, line, " ", next);
        }
        line = arena_format(arena, "%.*s", LONGEST_COPYRIGHT, text_on_one_line(arena, line));
        if (scanner->terms.copyrights.count < MOST_MATCHES &&
            !words_contain(scanner->terms.copyrights, line))
            vector_push(arena, &scanner->terms.copyrights, line);
        at = end;
    }
}

static const char *with_plain_line_ends(struct arena *arena, struct span text)
{
    char *plain = arena_allocate(arena, text.length + 1);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++)
        if (text.at[i] && (text.at[i] != '\n' || !i || text.at[i - 1] != '\r'))
            plain[length++] = text.at[i] == '\r' ? '\n' : text.at[i];
    return plain;
}

struct file_terms terms_of_text(struct arena *arena, const struct knowledge *knowledge,
                                struct span text)
{
    struct arena scratch = {0};
    struct scanner scanner = {arena, knowledge, .text = with_plain_line_ends(&scratch, text)};
    scanner.prose = prose_of(&scratch, span_of(scanner.text));
    find_identifiers(&scanner);
    find_banners(&scanner);
    find_copyrights(&scanner);
    arena_free(&scratch);
    return scanner.terms;
}
