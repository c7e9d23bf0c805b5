#include "cdl/xref/symbol_scan.h"

/* An #if that is open. Its guards are those of the branches so far, all but the last negated. */
struct conditional {
    size_t first_guard;
    unsigned depth; /* of braces at its start, from which each branch starts again */
    bool is_dead;   /* in the branch of `#if 0` */
};

struct reader {
    struct arena *arena;
    struct symbol symbol;
    struct lexer lexer;
    struct lexeme before[4]; /* outside directives, the nearest first */
    VECTOR(struct conditional) open;
    struct guards guards;
    unsigned depth; /* of braces and brackets; those of `extern "C"` and namespaces do not count */
    bool is_local;  /* these two are about the declaration under way */
    bool is_extern;
    bool in_namespace;       /* one has been opened */
    struct lexer parameters; /* an old-style list, until its function's body; else zeroed */
};

static bool is(const struct lexeme *lexeme, const char *text)
{
    return span_is(lexeme->text, text);
}

static bool is_one_of(const struct lexeme *lexeme, const char *marks)
{
    return lexeme->kind == LEXEME_MARK && *lexeme->text.at && strchr(marks, *lexeme->text.at);
}

static bool contains(const struct lexeme *lexeme, const char *part)
{
    return memmem(lexeme->text.at, lexeme->text.length, part, strlen(part)) != NULL;
}

static struct guard read_guard(struct reader *reader)
{
    struct guard guard = {0};
    bool truth = reader->lexer.current.directive != DIRECTIVE_IFNDEF;
    for (struct lexer ahead = reader->lexer; lexer_next(&ahead) && ahead.current.position;) {
        const struct lexeme *lexeme = &ahead.current;
        guard.needs_only_one |= is(lexeme, "|");
        if (is(lexeme, "!") || is_one_of(lexeme, "&|=")) {
            truth = !is(lexeme, "!");
        } else if (lexeme->kind == LEXEME_NAME && !is(lexeme, "defined")) {
            const char *name = arena_copy_part(reader->arena, lexeme->text.at, lexeme->text.length);
            vector_push(reader->arena, &guard.terms, (struct guard_term){name, truth});
        }
    }
    return guard;
}

static struct guard negated(struct arena *arena, struct guard guard)
{
    struct guard opposite = {.needs_only_one = !guard.needs_only_one};
    FOR_EACH (term, guard.terms)
        vector_push(arena, &opposite.terms, (struct guard_term){term->name, !term->truth});
    return opposite;
}

static void take_directive(struct reader *reader)
{
    enum directive directive = reader->lexer.current.directive;
    struct guards *guards = &reader->guards;
    if (directive == DIRECTIVE_IF || directive == DIRECTIVE_IFNDEF) {
        struct lexer ahead = reader->lexer;
        bool is_dead = lexer_next(&ahead) && is(&ahead.current, "0") &&
                       (!lexer_next(&ahead) || !ahead.current.position);
        vector_push(reader->arena, &reader->open,
                    (struct conditional){guards->count, reader->depth, is_dead});
        struct guard guard = read_guard(reader);
        vector_push(reader->arena, guards, guard);
    } else if (reader->open.count && directive == DIRECTIVE_ENDIF) {
        guards->count = reader->open.at[--reader->open.count].first_guard;
    } else if (reader->open.count && (directive == DIRECTIVE_ELIF || directive == DIRECTIVE_ELSE)) {
        struct conditional *innermost = &reader->open.at[reader->open.count - 1];
        reader->depth = innermost->depth;
        innermost->is_dead = false;
        guards->at[guards->count - 1] = negated(reader->arena, guards->at[guards->count - 1]);
        struct guard guard = directive == DIRECTIVE_ELIF ? read_guard(reader) : (struct guard){0};
        vector_push(reader->arena, guards, guard);
    }
}

static bool is_dead(const struct reader *reader)
{
    FOR_EACH (conditional, reader->open)
        if (conditional->is_dead)
            return true;
    return false;
}

static bool next_code(struct lexer *lexer)
{
    while (lexer_next(lexer))
        if (lexer->current.directive == DIRECTIVE_NONE)
            return true;
    return false;
}

/* From an opening bracket to the one that closes it. */
static void skip_brackets(struct lexer *lexer)
{
    for (unsigned depth = 1; depth && next_code(lexer);)
        depth += (unsigned)(is_one_of(&lexer->current, "([") - is_one_of(&lexer->current, ")]"));
}

/* The lexer is at the bracket before a list such as `(a, b)`. */
static bool list_has(struct lexer list, const struct lexeme *name)
{
    while (next_code(&list) && list.current.kind == LEXEME_NAME) {
        struct span listed = list.current.text;
        if (!next_code(&list) || !is_one_of(&list.current, ",)"))
            return false;
        if (listed.length == name->text.length &&
            memcmp(listed.at, name->text.at, listed.length) == 0)
            return true;
        if (is(&list.current, ")"))
            return false;
    }
    return false;
}

/* Whether the list is `(a, b)` and one of them is declared after it, as before ANSI C. */
static bool has_old_style_parameters(struct lexer list)
{
    struct lexer ahead = list;
    skip_brackets(&ahead);
    while (next_code(&ahead) && !is_one_of(&ahead.current, ";{"))
        if (list_has(list, &ahead.current))
            return true;
    return false;
}

static bool has_alias_attribute(struct lexer lexer)
{
    while (next_code(&lexer) && !is_one_of(&lexer.current, ";{"))
        if (lexer.current.kind == LEXEME_NAME && contains(&lexer.current, "alias"))
            return true;
    return false;
}

/* Reads what follows a declared name: a body, an initial value, an alias, or none of them. */
static bool declarator_defines(const struct reader *reader)
{
    struct lexer ahead = reader->lexer;
    const struct lexeme *lexeme = &ahead.current;
    if (!next_code(&ahead) || is_one_of(lexeme, ":*&{<"))
        return false;
    bool is_function = is(lexeme, "(");
    if (is_function && has_old_style_parameters(ahead))
        return true;
    /* A name that another follows is a type, unless the other is an attribute. */
    if (lexeme->kind == LEXEME_NAME && !contains(lexeme, "ATTRIB") && !contains(lexeme, "attrib"))
        return false;
    do {
        if (is_one_of(lexeme, "{=:") || contains(lexeme, "ALIAS"))
            return true;
        if (is_one_of(lexeme, ";,"))
            return !is_function && !reader->is_extern;
        if (contains(lexeme, "attribute") && has_alias_attribute(ahead))
            return true;
        if (is_one_of(lexeme, "(["))
            skip_brackets(&ahead);
    } while (next_code(&ahead));
    return false;
}

static bool scope_matches(const struct reader *reader)
{
    const struct lexeme *before = reader->before;
    if (is(before, "~") != reader->symbol.is_destructor)
        return false;
    before += reader->symbol.is_destructor;
    if (is(&before[0], ":") && is(&before[1], ":"))
        return reader->symbol.scope && is(&before[2], reader->symbol.scope);
    return !reader->symbol.scope || reader->in_namespace;
}

static bool c_defines(const struct reader *reader)
{
    const struct lexeme *before = reader->before;
    return !reader->depth && !reader->is_local && !is(before, "struct") && !is(before, "class") &&
           !is(before, "union") && !is(before, "enum") && scope_matches(reader) &&
           !list_has(reader->parameters, &reader->lexer.current) && declarator_defines(reader);
}

/* `.globl NAME`, or a macro that starts a function, as in FUNC_START(NAME). */
static bool assembler_defines(const struct reader *reader)
{
    const struct lexeme *before = reader->before + is(reader->before, "(");
    return is(before, "globl") || is(before, "global") || is(before, "weak") ||
           (before->position == 0 && (contains(before, "START") || contains(before, "ENTRY")));
}

/* No name from here to the end of the declaration is defined for other files. */
static bool hides_what_follows(const struct lexeme *lexeme, const struct lexeme *before)
{
    bool starts_initialisers = is(lexeme, "=") || (is(lexeme, ":") && is(before, ")"));
    return starts_initialisers || is(lexeme, "static") || is(lexeme, "typedef") ||
           is(lexeme, "inline") || contains(lexeme, "__inline");
}

static void follow_code(struct reader *reader)
{
    const struct lexeme *lexeme = &reader->lexer.current;
    const struct lexeme *before = reader->before;
    bool opens_namespace = is(lexeme, "{") && is(&before[1], "namespace");
    bool is_transparent = opens_namespace || (is(lexeme, "{") && is(&before[1], "extern"));
    reader->in_namespace |= opens_namespace;
    if (is(lexeme, "{"))
        reader->parameters = (struct lexer){0};
    else if (is(lexeme, "(") && !reader->depth && has_old_style_parameters(reader->lexer))
        reader->parameters = reader->lexer;
    if (is_one_of(lexeme, "{([") && !is_transparent)
        reader->depth++;
    else if (is_one_of(lexeme, "})]") && reader->depth)
        reader->depth--;
    if (!reader->depth) {
        reader->is_local |= hides_what_follows(lexeme, before);
        reader->is_extern |= contains(lexeme, "extern");
        if (is_one_of(lexeme, ";{}"))
            reader->is_local = reader->is_extern = false;
    }
    memmove(reader->before + 1, reader->before, sizeof reader->before - sizeof *before);
    reader->before[0] = *lexeme;
}

struct sightings symbol_scan(struct symbol symbol, struct span text, bool is_assembler,
                             struct arena *arena)
{
    struct reader reader = {.arena = arena, .symbol = symbol, .lexer = lexer_start(text)};
    for (size_t i = 0; i < COUNT_OF(reader.before); i++)
        reader.before[i].text = span_of("");
    struct sightings sightings = {0};
    while (lexer_next(&reader.lexer)) {
        const struct lexeme *lexeme = &reader.lexer.current;
        if (lexeme->kind == LEXEME_DIRECTIVE)
            take_directive(&reader);
        if (lexeme->directive != DIRECTIVE_NONE || is_dead(&reader))
            continue;
        if (is(lexeme, symbol.name) && (is_assembler ? assembler_defines : c_defines)(&reader)) {
            struct sighting sighting = {.line = lexeme->line};
            FOR_EACH (guard, reader.guards)
                vector_push(arena, &sighting.guards, *guard);
            vector_push(arena, &sightings, sighting);
        }
        follow_code(&reader);
    }
    return sightings;
}
