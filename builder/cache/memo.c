#include "builder/cache/memo.h"

#include <stdlib.h>

#define MEMO_FORMAT "cdlkit tools 1"

void memo_watch(struct cache *cache, struct buffer *out, const char *path)
{
    row_add(out, "watch", path, file_stamp(cache->arena, path));
}

/* False unless it is whole, and all that it watches is unchanged. */
static bool read_memo(struct cache *cache, char *position, struct memo *memo)
{
    bool is_whole = false;
    for (struct row row; position && rows_next(&position, &row);) {
        if (text_equal(row.at[0], "watch") &&
            !text_equal(row.at[2], file_stamp(cache->arena, row.at[1])))
            return false;
        is_whole = text_equal(row.at[0], "end");
        vector_push(cache->arena, memo, row);
    }
    return is_whole;
}

const char *environment_text(struct cache *cache, struct words names)
{
    struct buffer text = {0};
    FOR_EACH (name, names)
        if (getenv(*name))
            buffer_add_all(&text, *name, "=", getenv(*name), "\n");
    return buffer_finish(&text, cache->arena);
}

static const char *memo_key(struct cache *cache, struct words subject, const char *context)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(
        &digester, WORDS(context, environment_text(cache, WORDS("LD_LIBRARY_PATH", "LD_PRELOAD"))));
    digester_add_words(&digester, subject);
    return arena_copy(cache->arena, digester_finish(&digester).text);
}

struct memo memo_recall(struct cache *cache, memo_maker *make, struct words subject,
                        const char *context)
{
    const char *key = memo_key(cache, subject, context);
    /* The session has a copy too, since the store may be read-only. */
    const char *paths[] = {store_file(cache->arena, cache->store, key, STORE_TOOLS),
                           session_note_path(cache, key, "tools")};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        struct memo memo = {0};
        if (read_memo(cache, rows_read(cache->arena, paths[i], MEMO_FORMAT), &memo)) {
            store_touch(paths[i]);
            return memo;
        }
    }
    struct buffer out = {0};
    struct memo memo = {0};
    row_add(&out, MEMO_FORMAT);
    if (make(cache, subject, &out))
        row_add(&out, "end");
    char *text = buffer_finish(&out, cache->arena);
    if (!read_memo(cache, arena_copy(cache->arena, text + strlen(MEMO_FORMAT "\n")), &memo))
        return (struct memo){0};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        store_write(paths[i], span_of(text));
    return memo;
}
