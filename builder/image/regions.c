#include "builder/image/regions.h"

#include <stdlib.h>

#include "support/c/lexer.h"

enum { DEEPEST_PARENTHESIS = 50, LARGEST_ALIGNMENT = 4096 };

struct parser {
    struct arena *arena;
    struct lexer lexer;
    bool at_end;
    bool failed;
    struct regions regions;
};

static void advance(struct parser *parser)
{
    parser->at_end = !lexer_next(&parser->lexer);
}

static bool looking_at(const struct parser *parser, const char *text)
{
    return !parser->at_end && span_is(parser->lexer.current.text, text);
}

static bool accept(struct parser *parser, const char *text)
{
    bool matches = looking_at(parser, text);
    if (matches)
        advance(parser);
    return matches;
}

static const char *take_word(struct parser *parser)
{
    struct span text = parser->lexer.current.text;
    const char *word = parser->at_end ? "" : arena_copy_part(parser->arena, text.at, text.length);
    advance(parser);
    return word;
}

static uint64_t parse_expression(struct parser *parser, size_t level, int depth);

/* ORIGIN(name) and LENGTH(name) of an earlier region. */
static uint64_t parse_call(struct parser *parser, const char *function)
{
    const char *name = accept(parser, "(") ? take_word(parser) : "";
    bool is_origin = text_equal(function, "ORIGIN");
    if (accept(parser, ")") && (is_origin || text_equal(function, "LENGTH")))
        FOR_EACH (region, parser->regions)
            if (text_equal(region->name, name))
                return is_origin ? region->origin : region->capacity;
    parser->failed = true;
    return 0;
}

static uint64_t parse_operand(struct parser *parser, int depth)
{
    if (depth > DEEPEST_PARENTHESIS) {
        parser->failed = true;
        return 0;
    }
    if (accept(parser, "-"))
        return -parse_operand(parser, depth + 1);
    if (accept(parser, "~"))
        return ~parse_operand(parser, depth + 1);
    if (accept(parser, "(")) {
        uint64_t value = parse_expression(parser, 0, depth + 1);
        parser->failed |= !accept(parser, ")");
        return value;
    }
    const char *word = take_word(parser);
    if (!is_digit(*word))
        return parse_call(parser, word);
    char *suffix;
    uint64_t value = strtoull(word, &suffix, 0);
    int shift = to_upper(*suffix) == 'K' ? 10 : to_upper(*suffix) == 'M' ? 20 : 0;
    parser->failed |= suffix[shift != 0] != '\0';
    return value << shift;
}

static uint64_t apply(char operator, uint64_t a, uint64_t b)
{
    switch (operator) {
    case '|':
        return a | b;
    case '&':
        return a & b;
    case '<':
        return a << b % 64;
    case '>':
        return a >> b % 64;
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '*':
        return a * b;
    default:
        return !b ? 0 : operator== '/' ? a / b : a % b;
    }
}

static uint64_t parse_expression(struct parser *parser, size_t level, int depth)
{
    /* From the loosest binding. The lexer gives a shift as two marks. */
    static const char *const levels[] = {"|", "&", "<>", "+-", "*/%"};
    if (level == COUNT_OF(levels))
        return parse_operand(parser, depth);
    uint64_t value = parse_expression(parser, level + 1, depth);
    while (!parser->failed && !parser->at_end && parser->lexer.current.kind == LEXEME_MARK &&
           strchr(levels[level], *parser->lexer.current.text.at)) {
        const char *mark = take_word(parser);
        if (strchr("<>", *mark))
            parser->failed |= !accept(parser, mark);
        value = apply(*mark, value, parse_expression(parser, level + 1, depth));
    }
    return value;
}

/* "ORIGIN = ..." or "LENGTH = ...", in any of their spellings. */
static uint64_t parse_bound(struct parser *parser)
{
    advance(parser);
    parser->failed |= !accept(parser, "=");
    uint64_t value = parse_expression(parser, 0, 0);
    accept(parser, ",");
    return value;
}

/* A region is NAME [(ATTRIBUTES)] : ORIGIN = ..., LENGTH = ... */
static void parse_memory(struct parser *parser)
{
    const char *name = "";
    while (!parser->at_end && !looking_at(parser, "}")) {
        if (accept(parser, "(")) {
            while (!parser->at_end && !accept(parser, ")"))
                advance(parser);
        } else if (accept(parser, ":")) {
            parser->failed = false;
            struct region region = {name, .origin = parse_bound(parser)};
            region.capacity = parse_bound(parser);
            if (!parser->failed)
                vector_push(parser->arena, &parser->regions, region);
        } else {
            name = take_word(parser);
        }
    }
}

struct regions regions_of_script(struct arena *arena, struct span script)
{
    struct parser parser = {.arena = arena, .lexer = lexer_start(script)};
    for (advance(&parser); !parser.at_end; advance(&parser))
        if (accept(&parser, "MEMORY") && accept(&parser, "{"))
            parse_memory(&parser);
    return parser.regions;
}

/* The headings are translated, so the table is told by its rows and by *default*, its last. */
struct link_map link_map_parse(struct arena *arena, const char *text)
{
    static const char load[] = "LOAD ";
    struct link_map map = {0};
    const char *table_end = strstr(text, "\n*default* ");
    for (const char *line = text, *end; (end = strchr(line, '\n')); line = end + 1) {
        if (text_starts_with(line, load)) {
            const char *path = line + strlen(load);
            vector_push(arena, &map.inputs, arena_copy_part(arena, path, end - path));
        } else if (table_end && line < table_end && !is_space(*line)) {
            struct words row = words_split(arena, arena_copy_part(arena, line, end - line));
            if (row.count >= 3 && text_starts_with(row.at[1], "0x") &&
                text_starts_with(row.at[2], "0x"))
                vector_push(arena, &map.regions,
                            (struct region){row.at[0], strtoull(row.at[1], NULL, 16),
                                            .capacity = strtoull(row.at[2], NULL, 16)});
        }
    }
    return map;
}

/* Where a section runs, or where its initial values are kept. */
struct occupation {
    uint64_t address;
    const struct image_section *section;
};

static int by_address(const void *a, const void *b)
{
    const struct occupation *first = a, *second = b;
    return (first->address > second->address) - (first->address < second->address);
}

static struct region *region_at(struct regions regions, uint64_t address)
{
    FOR_EACH (region, regions)
        if (address - region->origin < region->capacity)
            return region;
    FOR_EACH (region, regions)
        if (region->used && address - region->origin - region->used < LARGEST_ALIGNMENT)
            return region;
    return NULL;
}

void regions_fill(struct arena *arena, struct regions regions, const struct image *image)
{
    VECTOR(struct occupation) occupations = {0};
    FOR_EACH (section, image->sections) {
        vector_push(arena, &occupations, (struct occupation){(*section)->address, *section});
        if ((*section)->load_address != (*section)->address)
            vector_push(arena, &occupations,
                        (struct occupation){(*section)->load_address, *section});
    }
    vector_sort(&occupations, by_address);
    FOR_EACH (occupation, occupations) {
        struct region *region = region_at(regions, occupation->address);
        if (!region)
            continue;
        uint64_t end = occupation->address + occupation->section->size - region->origin;
        if (end > region->used)
            region->used = end;
        vector_push(arena, &region->sections, occupation->section);
    }
}

bool region_holds(const struct region *region, const struct image_section *section)
{
    FOR_EACH (held, region->sections)
        if (*held == section)
            return true;
    return false;
}
