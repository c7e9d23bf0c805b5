#include "support/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/script_limits.h"

enum { SMALLEST_BLOCK = 2048, LARGEST_BLOCK = 256 * 1024, ALIGNMENT = 8 };

struct arena_block {
    struct arena_block *older;
    alignas(ALIGNMENT) char bytes[];
};

void *must_have_memory(void *memory)
{
    if (!memory)
        script_limits_give_up("out of memory", NULL);
    return memory;
}

static char *add_block(struct arena *arena, size_t size)
{
    struct arena_block *block = must_have_memory(malloc(sizeof *block + size));
    block->older = arena->blocks;
    arena->blocks = block;
    arena->total += size;
    return block->bytes;
}

static size_t next_block_size(const struct arena *arena)
{
    if (arena->total < SMALLEST_BLOCK)
        return SMALLEST_BLOCK;
    return arena->total < LARGEST_BLOCK ? arena->total : LARGEST_BLOCK;
}

static void *take(struct arena *arena, size_t size)
{
    /* A block for each piece lets AddressSanitizer see overruns. */
    if (UNDER_SANITIZER)
        return add_block(arena, size);
    size = (size + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (size > arena->room || !arena->next) {
        size_t block_size = next_block_size(arena);
        if (size > block_size / 4)
            return add_block(arena, size);
        arena->next = add_block(arena, block_size);
        arena->room = block_size;
    }
    void *piece = arena->next;
    arena->next += size;
    arena->room -= size;
    return piece;
}

void *arena_allocate(struct arena *arena, size_t size)
{
    return memset(take(arena, size), 0, size);
}

void *arena_copy_bytes(struct arena *arena, const void *bytes, size_t size)
{
    void *copy = take(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_copy_part(struct arena *arena, const char *text, size_t length)
{
    char *copy = take(arena, length + 1);
    if (length)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

char *arena_copy(struct arena *arena, const char *text)
{
    return arena_copy_part(arena, text, strlen(text));
}

char *arena_vformat(struct arena *arena, const char *format, va_list arguments)
{
    char small[256];
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(small, sizeof small, format, arguments);
    char *text = take(arena, length + 1);
    if (length < sizeof small)
        memcpy(text, small, length + 1);
    else
        vsnprintf(text, length + 1, format, again);
    va_end(again);
    return text;
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

void arena_free(struct arena *arena)
{
    /* The arena may lie inside one of its own blocks. */
    struct arena_block *block = arena->blocks;
    *arena = (struct arena){0};
    while (block) {
        struct arena_block *older = block->older;
        free(block);
        block = older;
    }
}
