/*
 * An entity is credited with the linked files that it has compiled, with a share of each file by
 * the text that its #if guards, and with the linked symbols that such text names. It also gets the
 * credit of all that goes inactive with it.
 */
#include "builder/image/candidates.h"

#include "cdl/xref/macros.h"
#include "support/c/lexer.h"
#include "support/files.h"
#include "support/path.h"

/* A named symbol often has other users, and text in the other branch of a test costs bytes too. */
#define SHARE_OF_NAMED_SYMBOL 0.25
#define SHARE_OF_OTHER_BRANCH 0.1
/* A package with much in the image is most often there because the program uses it. */
#define SHARE_OF_PACKAGE 0.5

struct estimator {
    struct arena *arena;
    struct table options;  /* see macros_index */
    struct table credits;  /* these three hold numbers: by entity, */
    struct table files;    /* by path, */
    struct table symbols;  /* and by a symbol's last name */
    struct table credited; /* "ENTITY SYMBOL" */
};

static double *number_in(struct estimator *estimator, struct table *table, const char *key)
{
    double *number = table_get(table, key);
    if (!number) {
        number = arena_new(estimator->arena, double);
        table_put(estimator->arena, table, key, number);
    }
    return number;
}

/* "Pool::take(int)" is `take` in a source. */
static const char *last_name(struct arena *arena, const char *symbol)
{
    const char *end = symbol + strcspn(symbol, "(.");
    const char *start = end;
    while (start > symbol && is_name_character(start[-1]))
        start--;
    return arena_copy_part(arena, start, end - start);
}

/* An option that a condition tests, for as long as that condition is open. */
struct test {
    const struct entity *entity;
    unsigned depth;
    bool is_taken_when_on;
};

struct scan {
    VECTOR(struct test) tests;
    unsigned depth;
    bool is_negated;
    size_t lexemes;
    struct table guarded; /* by entity: how many lexemes */
    struct words guards;  /* its keys */
};

static void follow_directive(struct scan *scan, enum directive directive)
{
    scan->is_negated = directive == DIRECTIVE_IFNDEF;
    if (directive == DIRECTIVE_IF || directive == DIRECTIVE_IFNDEF)
        scan->depth++;
    FOR_EACH (test, scan->tests)
        if (test->depth == scan->depth &&
            (directive == DIRECTIVE_ELSE || directive == DIRECTIVE_ELIF))
            test->is_taken_when_on = directive == DIRECTIVE_ELSE && !test->is_taken_when_on;
    if (directive != DIRECTIVE_ENDIF || !scan->depth)
        return;
    while (scan->tests.count && scan->tests.at[scan->tests.count - 1].depth == scan->depth)
        scan->tests.count--;
    scan->depth--;
}

static void follow_condition(struct estimator *estimator, struct scan *scan, struct span text)
{
    const struct option_macro *macro = macros_find(&estimator->options, text);
    if (macro && entity_is_live(macro->entity))
        vector_push(estimator->arena, &scan->tests,
                    (struct test){macro->entity, scan->depth, !scan->is_negated});
    if (!span_is(text, "defined") && !span_is(text, "("))
        scan->is_negated = span_is(text, "!");
}

static void credit_lexeme(struct estimator *estimator, struct scan *scan, struct span text)
{
    struct arena *arena = estimator->arena;
    const double *symbol = scan->tests.count ? table_get_span(&estimator->symbols, text) : NULL;
    scan->lexemes++;
    FOR_EACH (test, scan->tests) {
        const char *name = test->entity->name;
        if (!table_get(&scan->guarded, name))
            vector_push(arena, &scan->guards, name);
        *number_in(estimator, &scan->guarded, name) +=
            test->is_taken_when_on ? 1 : SHARE_OF_OTHER_BRANCH;
        if (symbol && test->is_taken_when_on &&
            table_add(arena, &estimator->credited,
                      arena_format(arena, "%s %.*s", name, (int)text.length, text.at)))
            *number_in(estimator, &estimator->credits, name) += *symbol * SHARE_OF_NAMED_SYMBOL;
    }
}

/* A header has no bytes of its own, so it counts as one: enough to have its options tried last. */
static void credit_guards(struct estimator *estimator, const char *path)
{
    struct buffer text = {0};
    struct scan scan = {0};
    if (file_is_preprocessed(path) && file_is_regular(path))
        file_read(path, &text);
    for (struct lexer lexer = lexer_start(buffer_span(&text)); lexer_next(&lexer);) {
        const struct lexeme *lexeme = &lexer.current;
        if (lexeme->kind == LEXEME_DIRECTIVE)
            follow_directive(&scan, lexeme->directive);
        else if (lexeme_is_in_condition(lexeme))
            follow_condition(estimator, &scan, lexeme->text);
        else
            credit_lexeme(estimator, &scan, lexeme->text);
    }
    double bytes = *number_in(estimator, &estimator->files, path) + 1;
    FOR_EACH (name, scan.guards)
        *number_in(estimator, &estimator->credits, *name) +=
            bytes * *number_in(estimator, &scan.guarded, *name) / (double)scan.lexemes;
    buffer_free(&text);
}

static void credit_compilations(struct estimator *estimator, const struct entity *entity)
{
    struct arena *arena = estimator->arena;
    const char *top = entity->package->version->path;
    FOR_EACH (action, entity->definition->actions) {
        for (size_t i = 0; action->kind == ACTION_COMPILE && i < action->words.count; i++) {
            const char *paths[] = {
                path_join(arena, path_join(arena, top, "src"), action->words.at[i]),
                path_join(arena, top, action->words.at[i])};
            for (size_t j = 0; j < COUNT_OF(paths); j++)
                *number_in(estimator, &estimator->credits, entity->name) +=
                    *number_in(estimator, &estimator->files, path_tidy(arena, paths[j]));
        }
    }
}

/* Variables of a driver that nobody uses are worth finding too, so RAM counts, though for less. */
static struct words measure(struct estimator *estimator, struct inventory *inventory)
{
    enum { RAM_BYTES_TO_ONE_OF_ROM = 8 };
    struct arena *arena = estimator->arena;
    struct words paths = {0};
    struct table seen = {0};
    FOR_EACH (item, inventory->items) {
        const struct image_piece *piece = item->piece;
        double bytes =
            (double)piece->size / (piece->section->takes_rom ? 1 : RAM_BYTES_TO_ONE_OF_ROM);
        *number_in(estimator, &estimator->symbols, last_name(arena, piece->symbol)) += bytes;
        if (!item->file->path)
            continue;
        *number_in(estimator, &estimator->files, item->file->path) += bytes;
        if (table_add(arena, &seen, item->file->path))
            vector_push(arena, &paths, item->file->path);
    }
    FOR_EACH (header, inventory->image.headers) {
        const struct source_file *file = source_at(&inventory->sources, header->path);
        if (file && file->path && table_add(arena, &seen, file->path))
            vector_push(arena, &paths, file->path);
    }
    return paths;
}

static double credit_with_dependents(struct estimator *estimator, const struct entity *entity,
                                     struct table *counted)
{
    if (!entity_is_live(entity) || !table_add(estimator->arena, counted, entity->name))
        return 0;
    double sum = *number_in(estimator, &estimator->credits, entity->name);
    FOR_EACH_CHILD (child, entity->children)
        sum += credit_with_dependents(estimator, child, counted);
    FOR_EACH (mention, entity->dependents) {
        enum rule_kind kind = (*mention)->rule->rule->kind;
        if (kind == RULE_ACTIVE_IF || kind == RULE_DEFAULT_VALUE || kind == RULE_CALCULATED)
            sum += credit_with_dependents(estimator, (*mention)->rule->owner, counted);
    }
    return sum;
}

static bool can_go(const struct entity *entity)
{
    const struct definition *definition = entity->definition;
    if (definition->kind == KIND_PACKAGE)
        return !entity->package->definition->hardware;
    return definition_is_settable(definition) && flavor_has_flag(definition->flavor);
}

static int likeliest_first(const void *a, const void *b)
{
    const struct candidate *first = a, *second = b;
    int order = (first->estimate < second->estimate) - (first->estimate > second->estimate);
    return order ? order : strcmp(first->entity->name, second->entity->name);
}

struct candidates find_candidates(struct inventory *inventory)
{
    struct arena *arena = &inventory->arena;
    const struct config *config = inventory->sources.config;
    struct estimator estimator = {arena, .options = macros_index(config, arena)};
    struct words paths = measure(&estimator, inventory);
    FOR_EACH (path, paths)
        credit_guards(&estimator, *path);
    for (const struct entity *entity = NULL; (entity = config_next_entity(config, entity));)
        credit_compilations(&estimator, entity);

    struct candidates candidates = {0};
    for (const struct entity *entity = NULL; (entity = config_next_entity(config, entity));) {
        double estimate =
            can_go(entity) ? credit_with_dependents(&estimator, entity, &(struct table){0}) : 0;
        if (entity->definition->kind == KIND_PACKAGE)
            estimate *= SHARE_OF_PACKAGE;
        if (estimate > 0)
            vector_push(arena, &candidates, (struct candidate){entity, estimate});
    }
    vector_sort(&candidates, likeliest_first);
    return candidates;
}
