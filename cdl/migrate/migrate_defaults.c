/* Migration: defaults that have changed. A full savefile's comments record what they were. */
#include "cdl/migrate/migrator.h"

#include "cdl/query/describe.h"
#include "support/files.h"
#include "support/source.h"

static const char *after(const char *line, const char *start)
{
    return text_starts_with(line, start) ? line + strlen(start) : NULL;
}

/* From each entity's name to its default, as the file spells it. */
static struct table recorded_defaults(struct arena *arena, const char *path)
{
    struct table defaults = {0};
    struct buffer text = {0};
    struct diagnostics reported_before = {0};
    source_read(path, &text, &reported_before);
    struct words lines = words_split_at(arena, buffer_text(&text), '\n');
    buffer_free(&text);
    const char *name = NULL;
    FOR_EACH (line, lines) {
        const char *start = *line + strspn(*line, " \t");
        /* A default that is an expression is followed by its result. */
        const char *value = after(start, "# Default value: ");
        value = value ? value : after(start, "#   --> ");
        if (text_starts_with(*line, "cdl_")) {
            struct words words = words_split(arena, *line);
            name = words.count > 1 ? words.at[1] : NULL;
        } else if (after(start, "# Requires: ") || after(start, "# Legal values: ")) {
            name = NULL; /* a result from here on is not the default's */
        } else if (name && value) {
            table_put(arena, &defaults, name, value);
        }
    }
    return defaults;
}

/* Less the quotes, backslashes and blanks at the ends, in which two spellings of a value differ. */
static struct value bare(struct arena *arena, const char *text)
{
    return text_value(text_on_one_line(
        arena, text_replace(arena, text_replace(arena, text, "\\", ""), "\"", "")));
}

static bool is_same_default(struct arena *arena, const char *recorded, const struct entity *entity)
{
    enum flavor flavor = entity->definition->flavor;
    const struct setting *now = &entity->state.settings[SOURCE_DEFAULT];
    bool starts_with_flag = strchr("01", recorded[0]) && recorded[0] && recorded[1] == ' ';
    if (flavor == FLAVOR_BOOL)
        return value_is_true(bare(arena, starts_with_flag ? (char[]){*recorded, '\0'}
                                                          : recorded)) == now->enabled;
    return value_equal(bare(arena, recorded + (starts_with_flag ? 2 : 0)),
                       bare(arena, value_text(now->data)));
}

/* The comment has only the first line of a longer text. */
static bool is_whole(const char *recorded)
{
    return script_is_complete(recorded) && !text_ends_with(recorded, "\\");
}

void note_changed_defaults(struct migrator *migrator, const char *path)
{
    struct arena scratch = {0};
    struct table defaults = recorded_defaults(&scratch, path);
    for (struct entity *entity = NULL; (entity = config_next_entity(migrator->config, entity));) {
        const struct definition *definition = entity->definition;
        const char *recorded = table_get(&defaults, entity->name);
        bool is_in_force = entity->state.source == SOURCE_DEFAULT || entity->state.word_edits;
        if (!recorded || !is_in_force || !entity->state.active ||
            !definition_is_settable(definition) || !is_whole(recorded) ||
            is_same_default(&scratch, recorded, entity))
            continue;
        add_note(migrator, NOTE_DEFAULT_CHANGED, entity->name,
                 text_on_one_line(migrator->arena, recorded),
                 arena_format(migrator->arena, "it is now %s",
                              describe_setting(migrator->arena, definition->flavor,
                                               entity->state.settings[SOURCE_DEFAULT])));
    }
    arena_free(&scratch);
}
