/* Growing arrays that live in an arena. A zeroed vector is empty and ready. */
#ifndef SUPPORT_VECTOR_H
#define SUPPORT_VECTOR_H

#include <stdlib.h>
#include <string.h>

#include "support/arena.h"

/* The members of a vector, as in: struct numbers { VECTOR_OF(int); }; */
#define VECTOR_OF(type)                                                                            \
    type *at;                                                                                      \
    size_t count;                                                                                  \
    size_t capacity

#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        VECTOR_OF(type);                                                                           \
    }

/* Appends an item. Pointers to the vector's items do not survive this. */
#define vector_push(arena, vector, ...)                                                            \
    ((vector)->at = vector_make_room(arena, (vector)->at, (vector)->count, &(vector)->capacity,    \
                                     sizeof *(vector)->at),                                        \
     (vector)->at[(vector)->count] = (__VA_ARGS__), (void)(vector)->count++)

#define vector_remove(vector, index)                                                               \
    ((void)memmove((vector)->at + (index), (vector)->at + (index) + 1,                             \
                   (--(vector)->count - (index)) * sizeof *(vector)->at))

/* qsort must not be given the NULL of an empty vector. */
#define vector_sort(vector, compare)                                                               \
    ((vector)->count > 1 ? qsort((vector)->at, (vector)->count, sizeof *(vector)->at, compare)     \
                         : (void)0)

/* Points `item` at each item in turn. The vector must not grow meanwhile. */
#define FOR_EACH(item, vector)                                                                     \
    for (__typeof__(*(vector).at) *item = (vector).at;                                             \
         item && item < (vector).at + (vector).count; item++)

static inline void *vector_make_room(struct arena *arena, void *items, size_t count,
                                     size_t *capacity, size_t item_size)
{
    if (items && count < *capacity)
        return items;
    *capacity = count ? 2 * count : 2;
    void *larger = arena_allocate(arena, *capacity * item_size);
    return items ? memcpy(larger, items, count * item_size) : larger;
}

#endif
