/* Finding conditions that test an option before its header has been included. */
#include "cdl/xref/xref.h"

#include <limits.h>
#include <stdlib.h>

#include "cdl/xref/macros.h"
#include "support/c/lexer.h"
#include "support/files.h"
#include "support/path.h"

/* What a file does that matters here, in order. */
struct event {
    enum { EVENT_INCLUDE, EVENT_DEFINE, EVENT_TEST } kind;
    const char *text; /* a header with its brackets or quotes, or a macro */
    unsigned line;
    const struct option_macro *macro; /* for a test */
    struct unit *target;              /* for an include, once it is known */
    bool reported;
};

/* A file is read once, however many sources include it. */
struct unit {
    struct includable file;
    bool is_read;
    unsigned entered_in; /* the number of the last source that included it */
    VECTOR(struct event) events;
};

struct checker {
    struct arena *arena;
    struct table macros;
    struct table by_name; /* these two hold units */
    struct table by_path;
    struct table header_macros; /* from a macro to the words that it has been defined as */
    struct table own_macros;    /* from an option's macro to the last source that defined it */
    const struct unit *source;
    unsigned number; /* of that source */
    const char *package_path;
    struct blind_tests found;
};

static struct unit *unit_at(struct checker *checker, const char *path)
{
    char real[PATH_MAX];
    if (!file_is_regular(path) || !realpath(path, real))
        return NULL;
    struct unit *unit = table_get(&checker->by_path, real);
    if (!unit) {
        unit = arena_new(checker->arena, struct unit);
        unit->file.path = path;
        table_put(checker->arena, &checker->by_path, arena_copy(checker->arena, real), unit);
    }
    return unit;
}

/* Notes `#define NAME <header>`, and `#define NAME OTHER_NAME`, for `#include NAME` to follow. */
static void note_header_macro(struct checker *checker, struct lexer lexer)
{
    struct arena *arena = checker->arena;
    struct span name = lexer.current.text;
    lexer.current.directive = DIRECTIVE_INCLUDE;
    if (!lexer_next(&lexer) || lexer.current.position != 2 ||
        (lexer.current.kind != LEXEME_HEADER && lexer.current.kind != LEXEME_NAME))
        return;
    struct words *meanings = table_get_span(&checker->header_macros, name);
    if (!meanings)
        table_put(arena, &checker->header_macros, arena_copy_part(arena, name.at, name.length),
                  meanings = arena_new(arena, struct words));
    struct span text = lexer.current.text;
    vector_push(arena, meanings, arena_copy_part(arena, text.at, text.length));
}

static void note_lexeme(struct checker *checker, struct unit *unit, const struct lexer *lexer)
{
    const struct lexeme *lexeme = &lexer->current;
    struct event event = {.line = lexeme->line};
    bool is_first = lexeme->position == 1;
    if (lexeme->directive == DIRECTIVE_INCLUDE && is_first) {
        event.kind = EVENT_INCLUDE;
    } else if (lexeme->directive == DIRECTIVE_DEFINE && is_first) {
        note_header_macro(checker, *lexer);
        event.kind = EVENT_DEFINE;
    } else if (lexeme_is_in_condition(lexeme) && lexeme->kind == LEXEME_NAME) {
        event.kind = EVENT_TEST;
    } else {
        return;
    }
    if (event.kind != EVENT_INCLUDE && !(event.macro = macros_find(&checker->macros, lexeme->text)))
        return;
    event.text = arena_copy_part(checker->arena, lexeme->text.at, lexeme->text.length);
    vector_push(checker->arena, &unit->events, event);
}

static void read_unit(struct checker *checker, struct unit *unit)
{
    struct buffer content = {0};
    if (unit->file.content)
        buffer_add(&content, unit->file.content);
    else
        file_read(unit->file.path, &content);
    struct lexer lexer = lexer_start(buffer_span(&content));
    while (lexer_next(&lexer))
        note_lexeme(checker, unit, &lexer);
    buffer_free(&content);
    unit->is_read = true;
}

/* As a build's -I flags have it: the install tree, and the directories around the source. */
static struct unit *find_header(struct checker *checker, const struct unit *from, const char *text)
{
    struct arena *arena = checker->arena;
    if (strlen(text) < 3)
        return NULL;
    const char *name = path_tidy(arena, arena_copy_part(arena, text + 1, strlen(text) - 2));
    struct unit *installed = table_get(&checker->by_name, name);
    if (installed && *text == '<')
        return installed;
    struct unit *unit =
        unit_at(checker, path_join(arena, path_directory(arena, from->file.path), name));
    if (unit || installed)
        return unit ? unit : installed;
    const char *directory = path_directory(arena, checker->source->file.path);
    for (; !unit && strlen(directory) >= strlen(checker->package_path);
         directory = path_directory(arena, directory))
        unit = unit_at(checker, path_join(arena, directory, name));
    return unit;
}

static void enter(struct checker *checker, struct unit *unit);

/* A macro may have been given several meanings, in different branches. All are followed. */
static void include_by_macro(struct checker *checker, const struct unit *from, const char *text)
{
    struct words pending = {0};
    vector_push(checker->arena, &pending, text);
    for (size_t i = 0; i < pending.count; i++) {
        const struct words *meanings = table_get(&checker->header_macros, pending.at[i]);
        if (!is_name_character(*pending.at[i]))
            enter(checker, find_header(checker, from, pending.at[i]));
        else if (meanings)
            FOR_EACH (meaning, *meanings)
                words_add(checker->arena, &pending, *meaning);
    }
}

static bool is_visible(const struct checker *checker, const struct event *test)
{
    for (const struct option_macro *macro = test->macro; macro; macro = macro->other) {
        const struct unit *header = table_get(&checker->by_name, macro->header);
        if (header && header->entered_in == checker->number)
            return true;
    }
    return table_get(&checker->own_macros, test->text) == checker->source;
}

static void take_event(struct checker *checker, const struct unit *unit, struct event *event)
{
    if (event->kind == EVENT_INCLUDE && is_name_character(*event->text)) {
        include_by_macro(checker, unit, event->text);
    } else if (event->kind == EVENT_INCLUDE) {
        if (!event->target)
            event->target = find_header(checker, unit, event->text);
        enter(checker, event->target);
    } else if (event->kind == EVENT_DEFINE) {
        table_put(checker->arena, &checker->own_macros, event->text, checker->source);
    } else if (!event->reported && !unit->file.content && !is_visible(checker, event)) {
        event->reported = true;
        vector_push(
            checker->arena, &checker->found,
            (struct blind_test){{unit->file.path, event->line},
                                event->text,
                                event->macro->header,
                                unit == checker->source ? NULL : checker->source->file.path});
    }
}

static void enter(struct checker *checker, struct unit *unit)
{
    if (!unit || unit->entered_in == checker->number)
        return;
    unit->entered_in = checker->number;
    if (!unit->is_read)
        read_unit(checker, unit);
    FOR_EACH (event, unit->events)
        take_event(checker, unit, event);
}

static void add_includable(struct checker *checker, struct includable includable)
{
    struct unit *unit = includable.content ? arena_new(checker->arena, struct unit)
                                           : unit_at(checker, includable.path);
    if (!unit)
        return;
    unit->file = includable;
    table_put(checker->arena, &checker->by_name, includable.name, unit);
}

struct blind_tests xref_check(struct config *config, struct includables includables,
                              struct arena *arena)
{
    struct checker checker = {.arena = arena, .macros = macros_index(config, arena)};
    FOR_EACH (includable, includables)
        add_includable(&checker, *includable);
    FOR_EACH (package, config->packages) {
        if (!entity_is_live(&(*package)->entities.at[0]))
            continue;
        checker.package_path = (*package)->version->path;
        struct words paths = package_sources((*package)->version, file_is_compiled, arena);
        FOR_EACH (path, paths) {
            struct unit *source = unit_at(&checker, *path);
            checker.source = source;
            checker.number++;
            enter(&checker, source);
        }
    }
    return checker.found;
}
