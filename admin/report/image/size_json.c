/* A report in JSON, and the way back. A row gives its own name, and those of what it is part of. */
#include "admin/report/image/size.h"

#include "support/source.h"

static const char *const list_keys[SIZE_LEVELS] = {"packages", "files", "symbols"};

static const char *name_key(enum size_level level, enum size_level own)
{
    return level == own ? "name" : size_level_name(level);
}

static void put_rows(json_t *object, struct size_rows rows, enum size_level own)
{
    json_t *list = json_put_array(object, list_keys[own]);
    FOR_EACH (row, rows) {
        json_t *entry = json_add_object(list);
        for (enum size_level level = 0; level <= own; level++)
            json_put_text(entry, name_key(level, own), row->names[level]);
        json_put_number(entry, "rom", row->rom);
        json_put_number(entry, "ram", row->ram);
    }
}

void size_put_json(json_t *object, const struct size_report *sizes)
{
    json_put_text(object, "program", sizes->program);
    json_put_number(object, "rom", sizes->rom);
    json_put_number(object, "ram", sizes->ram);
    json_t *regions = json_put_array(object, "regions");
    FOR_EACH (region, sizes->regions) {
        json_t *entry = json_add_object(regions);
        json_put_text(entry, "name", region->name);
        json_put_number(entry, "origin", (int64_t)region->origin);
        json_put_number(entry, "used", (int64_t)region->used);
        json_put_number(entry, "capacity", (int64_t)region->capacity);
    }
    for (enum size_level level = 0; level < SIZE_LEVELS; level++)
        put_rows(object, sizes->rows[level], level);
}

/* The bound keeps any sum of a file's numbers from wrapping. */
static bool take_sizes(const json_t *object, int64_t *rom, int64_t *ram)
{
    const json_t *values[] = {json_object_get(object, "rom"), json_object_get(object, "ram")};
    *rom = json_integer_value(values[0]);
    *ram = json_integer_value(values[1]);
    return json_is_integer(values[0]) && json_is_integer(values[1]) && *rom >= 0 && *ram >= 0 &&
           (*rom | *ram) < INT64_C(1) << 41;
}

static bool take_rows(struct arena *arena, const json_t *list, enum size_level own,
                      struct size_rows *rows)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        struct size_row row = {0};
        for (enum size_level level = 0; level <= own; level++) {
            const char *name = json_get_text(entry, name_key(level, own));
            if (!name)
                return false;
            row.names[level] = arena_copy(arena, name);
        }
        if (!take_sizes(entry, &row.rom, &row.ram))
            return false;
        vector_push(arena, rows, row);
    }
    return json_is_array(list);
}

bool size_take_json(struct size_report *sizes, struct arena *arena, const json_t *document)
{
    for (enum size_level level = 0; level < SIZE_LEVELS; level++)
        if (!take_rows(arena, json_object_get(document, list_keys[level]), level,
                       &sizes->rows[level]))
            return false;
    return take_sizes(document, &sizes->rom, &sizes->ram);
}

bool size_read_json(struct size_report *sizes, struct arena *arena, const char *path,
                    struct diagnostics *diagnostics)
{
    *sizes = (struct size_report){.program = path};
    struct buffer text = {0};
    json_error_t error = {0};
    bool was_read = source_read(path, &text, diagnostics);
    json_t *document = was_read ? json_loads(buffer_text(&text), 0, &error) : NULL;
    bool is_report = document && size_take_json(sizes, arena, document);
    if (was_read && !is_report) {
        report_error(diagnostics, ((struct place){path, document ? 0 : (unsigned)error.line}),
                     "this is not a report of sizes: %s",
                     document ? "it lacks `rom`, `ram` or a list of rows" : error.text);
        report_hint(diagnostics, "save one with: ecosconfig size --json > FILE");
    }
    json_decref(document);
    buffer_free(&text);
    return is_report;
}

static json_t *trial_json(const struct size_trial *trial)
{
    json_t *object = json_object();
    json_put_text(object, "name", trial->name);
    json_put_text(object, "command", trial->command);
    json_put_text(object, "failure", trial->failure);
    if (!trial->failure) {
        json_put_number(object, "rom", trial->rom);
        json_put_number(object, "ram", trial->ram);
        json_put_number(object, "capacity", trial->capacity);
        json_put_bool(object, "fits", trial->fits);
    }
    return object;
}

json_t *size_trials_json(struct size_trials trials)
{
    json_t *list = json_array();
    FOR_EACH (trial, trials)
        json_array_append_new(list, trial_json(trial));
    return list;
}

void size_put_suggestions(json_t *object, const struct size_suggestions *found)
{
    json_object_set_new(object, "suggestions", size_trials_json(found->trials));
    json_object_set_new(object, "together",
                        found->together.name ? trial_json(&found->together) : json_null());
    json_put_number(object, "tried", (int64_t)found->tried);
    json_put_number(object, "candidates", (int64_t)found->candidates);
}
