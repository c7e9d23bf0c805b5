#include "builder/cache/lexicon.h"

#include "builder/inputs/reach.h"

struct collector {
    struct cache *cache;
    struct lexicon *lexicon;
};

static void add_lexeme(void *data, struct span word)
{
    struct collector *collector = data;
    struct cache *cache = collector->cache;
    struct lexeme *lexeme = table_get_span(&cache->tokens, word);
    if (!lexeme) {
        lexeme = arena_new(cache->arena, struct lexeme);
        table_put(cache->arena, &cache->tokens, arena_copy_part(cache->arena, word.at, word.length),
                  lexeme);
    }
    if (lexeme->latest != collector->lexicon)
        vector_push(cache->arena, &collector->lexicon->lexemes, lexeme);
    lexeme->latest = collector->lexicon;
}

static struct lexicon *scan(struct cache *cache, struct buffer *content)
{
    struct collector collector = {cache, arena_new(cache->arena, struct lexicon)};
    collector.lexicon->directives = directives_find(cache->arena, content, add_lexeme, &collector);
    buffer_free(content);
    return collector.lexicon;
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
        file->lexicon->directives.is_obscure |= !is_known;
        file->lexicon->directives.embeds_files |= !is_known;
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
