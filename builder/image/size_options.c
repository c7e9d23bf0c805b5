/*
 * Nothing is preprocessed here. The names in the text that gives a size are followed through every
 * definition that any header has for them, until they end at options.
 */
#include "builder/image/size_options.h"

#include "cdl/xref/macros.h"
#include "support/c/lexer.h"
#include "support/files.h"
#include "support/path.h"

enum { LEXEMES_FROM_LABEL_TO_SIZE = 24 };

struct option_finder {
    struct arena *arena;
    struct inventory *inventory;
    struct table options;     /* see macros_index */
    struct table definitions; /* from a macro to the names that its definitions use */
    struct table texts;       /* by path */
};

static const char *copy_of(struct option_finder *finder, struct span text)
{
    return arena_copy_part(finder->arena, text.at, text.length);
}

static void add_definitions(struct option_finder *finder, struct span text)
{
    struct words *names = NULL;
    for (struct lexer lexer = lexer_start(text); lexer_next(&lexer);) {
        const struct lexeme *lexeme = &lexer.current;
        if (lexeme->directive != DIRECTIVE_DEFINE || lexeme->kind != LEXEME_NAME)
            continue;
        if (lexeme->position == 1 &&
            !(names = table_get_span(&finder->definitions, lexeme->text))) {
            names = arena_new(finder->arena, struct words);
            table_put(finder->arena, &finder->definitions, copy_of(finder, lexeme->text), names);
        }
        if (lexeme->position > 1 && names)
            vector_push(finder->arena, names, copy_of(finder, lexeme->text));
    }
}

/* A file's definitions count from the time that it is first read. */
static struct span read_file(struct option_finder *finder, const char *path)
{
    struct span *text = table_get(&finder->texts, path);
    if (!text) {
        struct buffer content = {0};
        if (file_is_regular(path))
            file_read(path, &content);
        text = arena_new(finder->arena, struct span);
        *text = buffer_finish_span(&content, finder->arena);
        table_put(finder->arena, &finder->texts, path, text);
        add_definitions(finder, *text);
    }
    return *text;
}

struct option_finder *option_finder_new(struct inventory *inventory)
{
    struct arena *arena = &inventory->arena;
    struct option_finder *finder = arena_new(arena, struct option_finder);
    *finder = (struct option_finder){arena, inventory,
                                     .options = macros_index(inventory->sources.config, arena)};
    FOR_EACH (export, inventory->sources.plan->exports)
        read_file(finder, export->source);
    FOR_EACH (header, inventory->image.headers) {
        const struct source_file *file = source_at(&inventory->sources, header->path);
        if (file && file->path)
            read_file(finder, file->path);
    }
    return finder;
}

/* A calculated option stands for those that it is calculated from. */
static void add_option(struct arena *arena, const struct entity *entity, struct words *names,
                       struct size_options *options)
{
    const struct live_rule *formula = entity_rule(entity, RULE_CALCULATED);
    for (size_t i = 0; formula && i < formula->rule->formula.mentions.count; i++)
        if (formula->mentions[i].target)
            vector_push(arena, names, formula->mentions[i].target->name);
    if (definition_is_settable(entity->definition) && entity_is_live(entity) &&
        flavor_has_data(entity->definition->flavor))
        vector_push(arena, options, entity);
}

static void follow(struct option_finder *finder, struct words names, struct size_options *options)
{
    struct table seen = {0};
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.at[i];
        if (!table_add(finder->arena, &seen, name))
            continue;
        const struct option_macro *macro = table_get(&finder->options, name);
        const struct words *further = table_get(&finder->definitions, name);
        if (macro)
            add_option(finder->arena, macro->entity, &names, options);
        else if (further)
            FOR_EACH (next, *further)
                vector_push(finder->arena, &names, *next);
    }
}

static bool next_is(struct lexer *lexer, const char *text)
{
    return lexer_next(lexer) && span_is(lexer->current.text, text);
}

static void note_name(struct option_finder *finder, const struct lexer *lexer, struct words *names)
{
    if (lexer->current.kind == LEXEME_NAME)
        vector_push(finder->arena, names, copy_of(finder, lexer->current.text));
}

static void take_rest_of_line(struct option_finder *finder, struct lexer lexer, struct words *names)
{
    for (unsigned line = lexer.current.line; lexer_next(&lexer) && lexer.current.line == line;)
        note_name(finder, &lexer, names);
}

/* Each of these is given a lexer at the name, and says whether the size is written there. */
typedef bool size_reader(struct option_finder *finder, struct lexer lexer, struct words *names);

/* name[ROWS][COLUMNS] */
static bool read_bounds(struct option_finder *finder, struct lexer lexer, struct words *names)
{
    size_t lexemes = 0;
    while (next_is(&lexer, "["))
        for (; lexer_next(&lexer) && !span_is(lexer.current.text, "]"); lexemes++)
            note_name(finder, &lexer, names);
    return lexemes > 0;
}

/* name: .space SIZE */
static bool read_directive(struct option_finder *finder, struct lexer lexer, struct words *names)
{
    static const char *const directives[] = {"rept", "space", "skip", "fill", "zero", "ds"};
    if (!next_is(&lexer, ":"))
        return false;
    for (int distance = 0; distance < LEXEMES_FROM_LABEL_TO_SIZE && lexer_next(&lexer);
         distance++) {
        for (size_t i = 0; i < COUNT_OF(directives); i++) {
            if (span_is(lexer.current.text, directives[i])) {
                take_rest_of_line(finder, lexer, names);
                return true;
            }
        }
    }
    return false;
}

/* name (ATTRIBUTES) : ..., which starts a section or a region */
static bool read_script_line(struct option_finder *finder, struct lexer lexer, struct words *names)
{
    bool is_first = lexer.current.position <= 1;
    struct lexer ahead = lexer;
    while (lexer_next(&ahead) && ahead.current.line == lexer.current.line && is_first) {
        if (span_is(ahead.current.text, ":")) {
            take_rest_of_line(finder, ahead, names);
            return true;
        }
    }
    return false;
}

/* An array is defined after its type or its class, and used after an operator or a keyword. */
static bool may_precede_definition(const struct lexeme *lexeme)
{
    return lexeme->kind == LEXEME_NAME ? !span_is(lexeme->text, "return")
                                       : strchr("*:,})", *lexeme->text.at) != NULL;
}

static struct size_options search(struct option_finder *finder, const char *path, struct span name,
                                  size_reader *read_size)
{
    struct size_options options = {0};
    struct words names = {0};
    struct lexer lexer = lexer_start(read_file(finder, path));
    for (bool may_define = true; lexer_next(&lexer);) {
        struct span text = lexer.current.text;
        if ((may_define || read_size != read_bounds) && text.length == name.length &&
            memcmp(text.at, name.at, name.length) == 0 && read_size(finder, lexer, &names)) {
            options.place = (struct place){path, lexer.current.line};
            break;
        }
        may_define = may_precede_definition(&lexer.current);
    }
    follow(finder, names, &options);
    return options;
}

/* "Pool::buffer", "buffer.3" and "(.buffer)" are all `buffer` in the source. */
static struct span plain_name(const char *symbol)
{
    const char *scope_end = strrchr(symbol, ':');
    struct span name = {scope_end ? scope_end + 1 : symbol + strspn(symbol, "(."), 0};
    while (is_name_character(name.at[name.length]))
        name.length++;
    return name;
}

struct size_options options_of_symbol(struct option_finder *finder, const struct source_file *file,
                                      const char *symbol)
{
    bool is_script = file == source_of_linker_script(&finder->inventory->sources);
    if (!file->path || (strchr(symbol, '(') && !is_script && !strstr(symbol, ")::")))
        return (struct size_options){0};
    bool is_assembler = text_ends_with(file->name, ".S") || text_ends_with(file->name, ".s");
    return search(finder, file->path, plain_name(symbol),
                  is_script      ? read_script_line
                  : is_assembler ? read_directive
                                 : read_bounds);
}

/* A board has a layout for each kind of start-up, and an option names the one in use. */
static bool is_named_by_option(const struct config *config, const char *path)
{
    for (const struct entity *entity = NULL; (entity = config_next_entity(config, entity));) {
        struct value value = entity_setting(entity)->data;
        if (entity_is_live(entity) && value.type == VALUE_TEXT &&
            strstr(value.text, path_name(path)))
            return true;
    }
    return false;
}

struct size_options options_of_region(struct option_finder *finder, const char *region)
{
    struct source_index *sources = &finder->inventory->sources;
    const struct source_file *script = source_of_linker_script(sources);
    const char *path = script ? script->path : NULL;
    FOR_EACH (export, sources->plan->exports)
        if (text_ends_with(export->source, ".ldi") &&
            is_named_by_option(sources->config, export->source))
            path = export->source;
    return path ? search(finder, path, span_of(region), read_script_line)
                : (struct size_options){0};
}
