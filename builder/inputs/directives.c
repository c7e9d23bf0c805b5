#include "builder/inputs/directives.h"

#include <strings.h>

#include "support/c/lexer.h"
#include "support/process.h"

static bool is_word(const char *text, const char *end, const char *word)
{
    size_t length = strlen(word);
    return (size_t)(end - text) == length && strncasecmp(text, word, length) == 0;
}

/* The assembler ignores case. Its directives may stand in a string, for asm(). */
static bool is_embedding(const char *word, const char *end)
{
    const char *next = end + strspn(end, " \t");
    return is_word(word, end, "incbin") ||
           (is_word(word, end, "include") &&
            (*next == '"' || *next == '\\' || is_name_character(*next)));
}

/* Literals count too: in an assembler's comment, a quote may only seem to start one. */
static void add_identifiers(struct state *state, struct source_scan *scan, struct span text,
                            const char *file_start)
{
    for (const char *next = text.at, *end = text.at + text.length; next < end; next++) {
        const char *start = next;
        while (next < end && is_name_character(*next))
            next++;
        if (next == start)
            continue;
        struct span word = {start, (size_t)(next - start)};
        struct identifier *identifier = table_get_span(&state->identifiers, word);
        if (!identifier) {
            identifier = arena_new(&state->arena, struct identifier);
            table_put(&state->arena, &state->identifiers,
                      arena_copy_part(&state->arena, start, word.length), identifier);
        }
        if (identifier->latest != scan)
            vector_push(&state->arena, &scan->identifiers, identifier);
        identifier->latest = scan;
        scan->embeds_files |= start > file_start && start[-1] == '.' && is_embedding(start, next);
        if (*start == '_') {
            scan->uses_date |= span_is(word, "__DATE__") || span_is(word, "__TIME__");
            scan->uses_timestamp |= span_is(word, "__TIMESTAMP__");
        }
    }
}

/* False unless the lexer's next token is a header's name. */
static bool add_inclusion(struct state *state, struct source_scan *scan, struct lexer ahead,
                          bool is_probe)
{
    ahead.current.directive = DIRECTIVE_INCLUDE;
    if (!lexer_next(&ahead) || ahead.current.kind != LEXEME_HEADER || ahead.current.text.length < 3)
        return false;
    struct span name = ahead.current.text;
    vector_push(&state->arena, &scan->inclusions,
                (struct inclusion){arena_copy_part(&state->arena, name.at + 1, name.length - 2),
                                   *name.at == '"', is_probe});
    return true;
}

static void examine(struct state *state, struct source_scan *scan, const struct lexer *lexer)
{
    const struct lexeme *lexeme = &lexer->current;
    if (lexeme->kind == LEXEME_DIRECTIVE) {
        scan->embeds_files |= span_is(lexeme->text, "embed");
        scan->includes_by_macro |=
            lexeme->directive == DIRECTIVE_INCLUDE && !add_inclusion(state, scan, *lexer, false);
        return;
    }
    if (*lexeme->text.at != '_' ||
        (!span_is(lexeme->text, "__has_include") && !span_is(lexeme->text, "__has_include_next")))
        return;
    /* Sources for older compilers define a stand-in, and that probes nothing. */
    bool is_being_defined = lexeme->directive == DIRECTIVE_DEFINE && lexeme->position == 1;
    struct lexer ahead = *lexer;
    if (!is_being_defined && lexer_next(&ahead) && span_is(ahead.current.text, "("))
        scan->probes_by_macro |= !add_inclusion(state, scan, ahead, true);
}

static struct source_scan *scan_buffer(struct state *state, struct buffer *content)
{
    struct source_scan *scan = arena_new(&state->arena, struct source_scan);
    buffer_text(content);
    struct span text =
        content->length ? lexer_splice(content->bytes, content->length) : span_of("");
    /* These two trigraphs stand for a backslash and for #. */
    scan->includes_by_macro = scan->is_obscure =
        memmem(text.at, text.length, "?\?/", 3) || memmem(text.at, text.length, "?\?=", 3);
    for (struct lexer lexer = lexer_start(text); lexer_next(&lexer);) {
        if (lexer.current.kind == LEXEME_MARK)
            continue;
        examine(state, scan, &lexer);
        add_identifiers(state, scan, lexer.current.text, text.at);
    }
    buffer_free(content);
    return scan;
}

const struct source_scan *scan_text(struct state *state, const char *text)
{
    struct buffer content = {0};
    buffer_add(&content, text);
    return scan_buffer(state, &content);
}

const struct source_scan *scan_flags(struct state *state, struct words flags)
{
    struct buffer content = {0};
    FOR_EACH (flag, flags)
        if (text_starts_with_any(*flag, WORDS("-D", "-U", "-Wp,-D")))
            buffer_add_all(&content, strpbrk(*flag, "DU") + 1, "\n");
    return scan_buffer(state, &content);
}

const struct source_scan *scan_file(struct state *state, struct file *file)
{
    bool is_regular = file_look(state, file) == FILE_REGULAR;
    if (!file->scan) {
        struct buffer content = {0};
        bool is_read = !is_regular || file_content(state, file, &content);
        file->scan = scan_buffer(state, &content);
        file->scan->is_obscure |= !is_read;
    }
    return file->scan;
}
