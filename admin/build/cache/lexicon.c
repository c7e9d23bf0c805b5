#include "admin/build/cache/lexicon.h"

#include "admin/build/reach.h"

/*
 * Comments are skipped only where nothing can make them something else. Once a line has a quote
 * or a header's name in it, all the rest of it is taken for code.
 */
struct scanner {
    struct cache *cache;
    struct lexicon *lexicon;
    const char *next;
    const char *end;
    char before; /* the last character that counted */
    bool line_is_unsure;
    bool rest_is_unsure;
};

static void add_lexeme(struct scanner *scanner, struct span word)
{
    struct cache *cache = scanner->cache;
    struct lexeme *lexeme = table_get_span(&cache->tokens, word);
    if (!lexeme) {
        lexeme = arena_new(cache->arena, struct lexeme);
        table_put(cache->arena, &cache->tokens, arena_copy_part(cache->arena, word.at, word.length),
                  lexeme);
    }
    if (lexeme->latest != scanner->lexicon)
        vector_push(cache->arena, &scanner->lexicon->lexemes, lexeme);
    lexeme->latest = scanner->lexicon;
}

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
    inclusion.name = arena_copy_part(scanner->cache->arena, text + 1,
                                     strcspn(text + 1, *text == '"' ? "\"\n" : ">\n"));
    vector_push(scanner->cache->arena, &scanner->lexicon->inclusions, inclusion);
    return true;
}

static void examine_word(struct scanner *scanner, struct span word)
{
    struct lexicon *lexicon = scanner->lexicon;
    const char *after = skip_blanks(scanner->next);
    bool is_directive = scanner->before == '#' || scanner->before == ':'; /* %: is # */
    bool goes_on = span_is(word, "include_next");
    if (is_directive && (span_is(word, "include") || span_is(word, "import") || goes_on))
        lexicon->includes_by_macro |=
            !add_inclusion(scanner, after, (struct inclusion){.goes_on = goes_on});
    else if ((span_is(word, "__has_include") || span_is(word, "__has_include_next")) &&
             *after == '(')
        lexicon->embeds_files |= !add_inclusion(
            scanner, after + 1, (struct inclusion){.goes_on = true, .is_probe = true});
    else if (scanner->before == '.')
        lexicon->embeds_files |= span_is(word, "incbin") || span_is(word, "INCBIN") ||
                                 (span_is(word, "include") && (*after == '"' || *after == '\\'));
    else if (is_directive)
        lexicon->embeds_files |= span_is(word, "embed");
}

static void take_word(struct scanner *scanner)
{
    const char *start = scanner->next;
    while (is_name_character(*scanner->next))
        scanner->next++;
    struct span word = {start, (size_t)(scanner->next - start)};
    add_lexeme(scanner, word);
    if (*start == '_' || (scanner->before && strchr("#:.", scanner->before)))
        examine_word(scanner, word);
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

/* Joins continued lines, in place. The text stays terminated. */
static struct span splice(struct buffer *text)
{
    const char *from = buffer_text(text), *end = from + text->length;
    char *to = text->bytes;
    while (from < end) {
        const char *after = *from == '\\' ? from + 1 + strspn(from + 1, " \t") : NULL;
        if (after && (*after == '\n' || *after == '\r'))
            from = after + (after[0] == '\r' && after[1] == '\n' ? 2 : 1);
        else
            *to++ = *from++;
    }
    text->length = text->length ? (size_t)(to - text->bytes) : 0;
    return (struct span){buffer_text(text), text->length};
}

static struct lexicon *scan(struct cache *cache, struct buffer *content)
{
    struct span text = splice(content);
    struct scanner scanner = {cache, arena_new(cache->arena, struct lexicon), text.at,
                              .end = text.at + text.length};
    /* These two trigraphs stand for a backslash and for #. */
    scanner.rest_is_unsure =
        memmem(text.at, text.length, "?\?/", 3) || memmem(text.at, text.length, "?\?=", 3);
    scanner.lexicon->names_any_option = scanner.lexicon->includes_by_macro = scanner.rest_is_unsure;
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
    buffer_free(content);
    return scanner.lexicon;
}

const struct lexicon *lexicon_of_text(struct cache *cache, const char *text)
{
    struct buffer content = {0};
    buffer_add(&content, text);
    return scan(cache, &content);
}

const struct lexicon *lexicon_of_file(struct cache *cache, struct known_file *file)
{
    if (!file->lexicon) {
        struct buffer content = {0};
        bool is_known = !S_ISREG(file->status.st_mode) || file_content(cache, file, &content);
        file->lexicon = scan(cache, &content);
        file->lexicon->names_any_option |= !is_known;
        file->lexicon->embeds_files |= !is_known;
    }
    return file->lexicon;
}

void vocabulary_clear(struct cache *cache)
{
    cache->vocabulary++;
}

void vocabulary_add(struct cache *cache, const struct lexicon *lexicon)
{
    FOR_EACH (lexeme, lexicon->lexemes)
        (*lexeme)->vocabulary = cache->vocabulary;
}

bool vocabulary_has(const struct cache *cache, struct span word)
{
    const struct lexeme *lexeme = table_get_span(&cache->tokens, word);
    return lexeme && lexeme->vocabulary == cache->vocabulary;
}

static bool is_in_vocabulary(const void *cache, struct span word)
{
    return vocabulary_has(cache, word);
}

bool vocabulary_can_spell(struct cache *cache, const char *name)
{
    return name_can_be_pasted(name, is_in_vocabulary, cache);
}
