/* The record of a change. It must name nothing outside the repository, and read back the same. */
#include "tests/fuzz/fuzz.h"

#include "repository/transaction/history.h"

/* Returns the record as it would be written, or NULL if it is refused. */
static const char *read_and_print(struct arena *arena, const void *bytes, size_t size)
{
    struct diagnostics diagnostics = {0};
    struct history_entry entry = {.directory = "."};
    put_file(HISTORY_RECORD, bytes, size);
    bool is_read = history_read(&entry, arena, ".", &diagnostics);
    require(is_read == !diagnostics.errors);
    if (!is_read)
        return NULL;
    FOR_EACH (item, entry.items) {
        require(*item->path && *item->path != '/' && !text_starts_with(item->path, ".git"));
        require(!words_contain(words_split_at(arena, item->path, '/'), ".."));
    }
    struct buffer text = {0};
    history_print(&text, arena, &entry);
    return buffer_finish(&text, arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    const char *first = read_and_print(&arena, data, size);
    if (first) {
        const char *second = read_and_print(&arena, first, strlen(first));
        require(second && text_equal(first, second));
    }
    arena_free(&arena);
    return 0;
}
