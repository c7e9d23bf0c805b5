#include "support/table.h"

/* Eight bytes at a time: CDL names are long, and differ mostly at the end. */
static uint32_t hash_of(struct span key)
{
    const uint64_t odd = 0x9e3779b97f4a7c15;
    uint64_t hash = key.length;
    uint64_t chunk = 0;
    size_t i = 0;
    for (; i + sizeof chunk <= key.length; i += sizeof chunk) {
        memcpy(&chunk, key.at + i, sizeof chunk);
        hash = (hash ^ chunk) * odd;
        hash ^= hash >> 32;
    }
    for (chunk = 0; i < key.length; i++)
        chunk = chunk << 8 | (unsigned char)key.at[i];
    hash = (hash ^ chunk) * odd;
    return (uint32_t)(((hash ^ hash >> 32) * odd) >> 32);
}

static struct table_slot *find_slot(const struct table *table, struct span key, uint32_t hash)
{
    for (size_t i = hash;; i++) {
        struct table_slot *slot = &table->slots[i & (table->capacity - 1)];
        if (!slot->key || (slot->hash == hash && slot->length == key.length &&
                           memcmp(slot->key, key.at, key.length) == 0))
            return slot;
    }
}

static void grow(struct arena *arena, struct table *table)
{
    struct table old = *table;
    table->capacity = old.capacity ? 4 * old.capacity : 16;
    table->slots = arena_array(arena, struct table_slot, table->capacity);
    for (size_t i = 0; i < old.capacity; i++) {
        const struct table_slot *slot = &old.slots[i];
        if (slot->key)
            *find_slot(table, (struct span){slot->key, slot->length}, slot->hash) = *slot;
    }
}

void *table_get_span(const struct table *table, struct span key)
{
    return table->count ? find_slot(table, key, hash_of(key))->value : NULL;
}

void *table_get(const struct table *table, const char *key)
{
    return table_get_span(table, span_of(key));
}

void table_put(struct arena *arena, struct table *table, const char *key, const void *value)
{
    if (4 * table->count >= 3 * table->capacity)
        grow(arena, table);
    struct span span = span_of(key);
    uint32_t hash = hash_of(span);
    struct table_slot *slot = find_slot(table, span, hash);
    table->count += !slot->key;
    *slot = (struct table_slot){key, (void *)value, hash, (uint32_t)span.length};
}

bool table_add(struct arena *arena, struct table *table, const char *key)
{
    if (table_get(table, key))
        return false;
    table_put(arena, table, key, key);
    return true;
}
