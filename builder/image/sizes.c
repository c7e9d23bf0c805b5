#include "builder/image/sizes.h"

#include <stdlib.h>

/* Rows in the making. Those with the same names are added together. */
struct summer {
    struct arena *arena;
    enum size_level level;
    struct table by_key;
    VECTOR(struct size_row *) rows;
    struct buffer key;
};

static void add(struct summer *summer, struct size_row row)
{
    summer->key.length = 0;
    for (enum size_level level = 0; level < SIZE_LEVELS; level++) {
        if (level > summer->level)
            row.names[level] = NULL;
        else
            buffer_add_all(&summer->key, row.names[level], "\n");
    }
    struct size_row *known = table_get(&summer->by_key, buffer_text(&summer->key));
    if (known) {
        known->rom += row.rom;
        known->ram += row.ram;
        return;
    }
    known = arena_copy_bytes(summer->arena, &row, sizeof row);
    table_put(summer->arena, &summer->by_key, arena_copy(summer->arena, buffer_text(&summer->key)),
              known);
    vector_push(summer->arena, &summer->rows, known);
}

/* A stack takes no ROM at all, so the larger of the two numbers decides. */
static int64_t weight(const struct size_row *row)
{
    return llabs(row->rom) > llabs(row->ram) ? llabs(row->rom) : llabs(row->ram);
}

static int largest_first(const void *a, const void *b)
{
    const struct size_row *first = a, *second = b;
    int order = (weight(first) < weight(second)) - (weight(first) > weight(second));
    for (enum size_level level = 0; !order && level < SIZE_LEVELS && first->names[level]; level++)
        order = strcmp(first->names[level], second->names[level]);
    return order;
}

static struct size_rows finish(struct summer *summer)
{
    struct size_rows rows = {0};
    FOR_EACH (row, summer->rows)
        if (weight(*row))
            vector_push(summer->arena, &rows, **row);
    vector_sort(&rows, largest_first);
    buffer_free(&summer->key);
    return rows;
}

static struct size_row row_of(const struct item *item)
{
    const struct image_piece *piece = item->piece;
    return (struct size_row){{source_owner(item->file), item->file->name, piece->symbol},
                             piece->section->takes_rom ? (int64_t)piece->size : 0,
                             piece->section->takes_ram ? (int64_t)piece->size : 0,
                             item->file};
}

struct size_report size_report_of(struct arena *arena, const struct inventory *inventory)
{
    struct size_report report = {inventory->request.program, .regions = inventory->regions};
    for (enum size_level level = 0; level < SIZE_LEVELS; level++) {
        struct summer summer = {arena, .level = level};
        FOR_EACH (item, inventory->items)
            add(&summer, row_of(item));
        report.rows[level] = finish(&summer);
    }
    FOR_EACH (row, report.rows[BY_PACKAGE]) {
        report.rom += row->rom;
        report.ram += row->ram;
    }
    return report;
}

struct size_report size_report_difference(struct arena *arena, const struct size_report *old,
                                          const struct size_report *fresh)
{
    struct size_report change = {old->program, .rom = fresh->rom - old->rom,
                                 .ram = fresh->ram - old->ram};
    for (enum size_level level = 0; level < SIZE_LEVELS; level++) {
        struct summer summer = {arena, .level = level};
        FOR_EACH (row, fresh->rows[level])
            add(&summer, *row);
        FOR_EACH (row, old->rows[level]) {
            struct size_row lost = *row;
            lost.rom = -row->rom;
            lost.ram = -row->ram;
            add(&summer, lost);
        }
        change.rows[level] = finish(&summer);
    }
    return change;
}

struct size_rows size_rows_within(struct arena *arena, const struct inventory *inventory,
                                  const struct size_scope *scope, enum size_level level)
{
    struct summer summer = {arena, .level = level};
    FOR_EACH (item, inventory->items) {
        const struct image_section *section = item->piece->section;
        bool counts = scope->region   ? region_holds(scope->region, section)
                      : scope->is_ram ? section->takes_ram
                                      : section->takes_rom;
        struct size_row row = row_of(item);
        row.rom = counts ? (int64_t)item->piece->size : 0;
        row.ram = 0;
        add(&summer, row);
    }
    return finish(&summer);
}
