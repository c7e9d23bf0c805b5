/* Hash tables from text to pointers, living in an arena. A zeroed table is empty and ready. */
#ifndef SUPPORT_TABLE_H
#define SUPPORT_TABLE_H

#include <stdint.h>

#include "support/text.h"

struct table_slot {
    const char *key; /* NULL in a free slot */
    void *value;
    uint32_t hash;
    uint32_t length;
};

struct table {
    struct table_slot *slots;
    size_t count;
    size_t capacity;
};

/* NULL if the key is absent. */
void *table_get(const struct table *table, const char *key);
void *table_get_span(const struct table *table, struct span key);

/* Sets a key's value. The table keeps the key's address, not a copy. */
void table_put(struct arena *arena, struct table *table, const char *key, const void *value);

/* Points `slot` at each slot that has a value, in no order. The table must not grow meanwhile. */
#define FOR_EACH_SLOT(slot, table)                                                                 \
    for (const struct table_slot *slot = (table).slots;                                            \
         slot && slot < (table).slots + (table).capacity; slot++)                                  \
        if (slot->value)

/* Uses the table as a set. True if the key is new. */
bool table_add(struct arena *arena, struct table *table, const char *key);

#endif
