#include "builder/inputs/directives.h"

#include <strings.h>

#include "support/files.h"

/*
 * Comments are skipped only where nothing can make them something else. Once a line has a quote
 * or a header's name in it, all the rest of it is taken for code.
 */
struct scanner {
    struct arena *arena;
    struct directives *found;
    word_visitor *visit;
    void *data;
    const char *next;
    const char *end;
    struct span last_word;
    char before; /* the last character that counted */
    bool line_is_unsure;
    bool rest_is_unsure;
};

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

/* False unless a header's name stands there as it is. */
static bool add_inclusion(struct scanner *scanner, const char *text, struct inclusion inclusion)
{
    text = skip_blanks(text);
    scanner->line_is_unsure = true;
    if (*text != '"' && *text != '<')
        return false;
    inclusion.form = *text == '"' ? INCLUDE_QUOTED : INCLUDE_ANGLED;
    inclusion.name =
        arena_copy_part(scanner->arena, text + 1, strcspn(text + 1, *text == '"' ? "\"\n" : ">\n"));
    vector_push(scanner->arena, &scanner->found->inclusions, inclusion);
    return true;
}

/* The assembler ignores case. */
static bool is_assembler_directive(struct span word, const char *name)
{
    return word.length == strlen(name) && strncasecmp(word.at, name, word.length) == 0;
}

static void examine_word(struct scanner *scanner, struct span word)
{
    struct directives *found = scanner->found;
    const char *after = skip_blanks(scanner->next);
    bool is_directive = scanner->before == '#' || scanner->before == ':'; /* %: is # */
    bool goes_on = span_is(word, "include_next");
    if (is_directive && (span_is(word, "include") || span_is(word, "import") || goes_on))
        found->includes_by_macro |=
            !add_inclusion(scanner, after, (struct inclusion){.goes_on = goes_on});
    else if ((span_is(word, "__has_include") || span_is(word, "__has_include_next")) &&
             *after == '(')
        /* Sources for older compilers define a stand-in, and that probes nothing. */
        found->probes_by_macro |=
            !add_inclusion(scanner, after + 1,
                           (struct inclusion){.goes_on = true, .is_probe = true}) &&
            !span_is(scanner->last_word, "define");
    else if (scanner->before == '.' && word.at[-1] == '.')
        found->embeds_files |= is_assembler_directive(word, "incbin") ||
                               (is_assembler_directive(word, "include") &&
                                (*after == '"' || *after == '\\' || is_name_character(*after)));
    else if (is_directive)
        found->embeds_files |= span_is(word, "embed");
}

static void take_word(struct scanner *scanner)
{
    const char *start = scanner->next;
    while (is_name_character(*scanner->next))
        scanner->next++;
    struct span word = {start, (size_t)(scanner->next - start)};
    if (scanner->visit)
        scanner->visit(scanner->data, word);
    if (*start == '_' || (scanner->before && strchr("#:.", scanner->before)))
        examine_word(scanner, word);
    scanner->last_word = word;
    scanner->before = scanner->next[-1];
    /* A raw string can hold anything, over any number of lines. */
    scanner->rest_is_unsure |= scanner->before == 'R' && *scanner->next == '"' && word.length <= 3;
}

/* The scanner may in truth be inside a comment already, so either kind stops where that would. */
static void skip_comment(struct scanner *scanner)
{
    const char *start = scanner->next, *stop = start + 1;
    bool is_block = start[1] == '*';
    while (stop < scanner->end && !(stop[0] == '*' && stop[1] == '/') &&
           (is_block || (*stop != '\n' && *stop != '\r')))
        stop++;
    bool is_closed = stop < scanner->end && *stop == '*';
    scanner->line_is_unsure = is_closed && (!is_block || stop == start + 1);
    scanner->next = is_closed ? stop + 2 : stop;
}

static void take_punctuation(struct scanner *scanner)
{
    char c = *scanner->next++;
    if (c == '\n')
        scanner->line_is_unsure = false;
    else if (c == '"' || c == '\'' || (c == '*' && *scanner->next == '/'))
        scanner->line_is_unsure = true;
    if (c != ' ' && c != '\t')
        scanner->before = c;
}

/* Joins continued lines, in place. */
static struct span splice(struct buffer *text)
{
    const char *from = buffer_text(text), *end = from + text->length;
    char *to = text->bytes;
    while (from < end) {
        const char *after = *from == '\\' ? from + 1 + strspn(from + 1, " \t") : NULL;
        if (after && (*after == '\n' || *after == '\r')) {
            from = after + (after[0] == '\r' && after[1] == '\n' ? 2 : 1);
            continue;
        }
        const char *stop = memchr(from + 1, '\\', (size_t)(end - from - 1));
        size_t length = (size_t)((stop ? stop : end) - from);
        memmove(to, from, length);
        to += length;
        from += length;
    }
    text->length = text->length ? (size_t)(to - text->bytes) : 0;
    return (struct span){buffer_text(text), text->length};
}

static const char *find(const char *from, const char *end, const char *sought)
{
    return memmem(from, (size_t)(end - from), sought, strlen(sought));
}

static struct directives scan(struct arena *arena, struct span text, word_visitor *visit,
                              void *data)
{
    struct directives found = {0};
    struct scanner scanner = {arena,
                              &found,
                              visit,
                              data,
                              text.at,
                              .end = text.at + text.length,
                              .last_word = span_of("")};
    /* These two trigraphs stand for a backslash and for #. */
    found.is_obscure = find(text.at, scanner.end, "?\?/") || find(text.at, scanner.end, "?\?=");
    scanner.rest_is_unsure = found.includes_by_macro = found.is_obscure;
    while (scanner.next < scanner.end) {
        const char *next = scanner.next;
        if (is_name_character(*next))
            take_word(&scanner);
        else if (next[0] == '/' && (next[1] == '*' || next[1] == '/') && !scanner.line_is_unsure &&
                 !scanner.rest_is_unsure)
            skip_comment(&scanner);
        else
            take_punctuation(&scanner);
    }
    return found;
}

struct directives directives_find(struct arena *arena, struct buffer *text, word_visitor *visit,
                                  void *data)
{
    return scan(arena, splice(text), visit, data);
}

static bool may_have_unusual(struct span text)
{
    const char *end = text.at + text.length;
    for (const char *dot = text.at; (dot = memchr(dot, '.', (size_t)(end - dot))); dot++)
        if ((dot[1] == 'i' || dot[1] == 'I') &&
            (strncasecmp(dot, ".incbin", 7) == 0 || strncasecmp(dot, ".include", 8) == 0))
            return true;
    for (const char *word = text.at; (word = find(word, end, "include")); word++) {
        const char *name = skip_blanks(word + strlen("include"));
        if ((word - text.at >= 4 && memcmp(word - 4, "has_", 4) == 0) ||
            (*name == '"' && name[1 + strcspn(name + 1, "/\"\n")] == '/'))
            return true;
    }
    return false;
}

struct directives directives_find_unusual(struct arena *arena, struct buffer *text)
{
    struct span spliced = splice(text);
    return may_have_unusual(spliced) ? scan(arena, spliced, NULL, NULL) : (struct directives){0};
}

struct directives directives_in_file(struct arena *arena, const char *path)
{
    struct buffer text = {0};
    /* A step may name a device that never ends. */
    if (file_is_regular(path))
        file_read(path, &text);
    struct directives found = directives_find_unusual(arena, &text);
    buffer_free(&text);
    return found;
}
