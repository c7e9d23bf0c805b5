/* Memory that is given out piece by piece and freed all at once. */
#ifndef SUPPORT_ARENA_H
#define SUPPORT_ARENA_H

#include <stdarg.h>
#include <stddef.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A zeroed arena is empty and ready. */
struct arena {
    struct arena_block *blocks;
    char *next;
    size_t room;
    size_t total;
};

/* Returns zeroed memory, never NULL. */
void *arena_allocate(struct arena *arena, size_t size) __attribute__((returns_nonnull));
#define arena_new(arena, type) ((type *)arena_allocate(arena, sizeof(type)))
#define arena_array(arena, type, count) ((type *)arena_allocate(arena, sizeof(type) * (count)))

void *arena_copy_bytes(struct arena *arena, const void *bytes, size_t size);
char *arena_copy(struct arena *arena, const char *text);
/* Copies `length` bytes and adds a NUL. */
char *arena_copy_part(struct arena *arena, const char *text, size_t length);
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
char *arena_vformat(struct arena *arena, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* Frees everything, and leaves the arena empty and ready. */
void arena_free(struct arena *arena);

/* Returns what malloc or realloc gave, or ends the program if that is NULL. */
void *must_have_memory(void *memory) __attribute__((returns_nonnull));

#endif
