#include "cdl/config/engine.h"

#include <stdlib.h>

#include "cdl/config/renames.h"
#include "cdl/config/word_edits.h"
#include "support/nearest.h"

struct config *config_new(struct catalog *catalog)
{
    struct arena arena = {0};
    struct config *config = arena_new(&arena, struct config);
    *config = (struct config){.arena = arena,
                              .catalog = catalog,
                              .diagnostics = catalog->diagnostics,
                              .name = "eCos",
                              .description = "",
                              .target = "",
                              .template_name = ""};
    config->engine = arena_new(&config->arena, struct engine);
    return config;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    free(config->engine->slots);
    arena_free(&config->arena);
}

struct slot *slot_of(struct config *config, const struct name *name)
{
    struct engine *engine = config->engine;
    if (name->number >= engine->slot_count) {
        size_t count = config->catalog->names.table.count + engine->slot_count / 2;
        engine->slots = must_have_memory(realloc(engine->slots, count * sizeof *engine->slots));
        memset(engine->slots + engine->slot_count, 0,
               (count - engine->slot_count) * sizeof *engine->slots);
        engine->slot_count = count;
    }
    return &engine->slots[name->number];
}

struct entity *config_find(const struct config *config, const char *name)
{
    const struct name *known = names_find(&config->catalog->names, name);
    if (!known || known->number >= config->engine->slot_count)
        return NULL;
    return config->engine->slots[known->number].entity;
}

struct loaded_package *config_find_package(const struct config *config, const char *name)
{
    const struct entity *entity = config_find(config, name);
    return entity && entity->definition->kind == KIND_PACKAGE ? entity->package : NULL;
}

bool config_hint_near_name(const struct config *config, const char *name)
{
    const struct entity *renamed = config_find_renamed(config, name);
    if (renamed) {
        report_hint(config->diagnostics, "%s has been renamed to %s", name, renamed->name);
        return true;
    }
    struct nearest nearest = {.wanted = name};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            nearest_offer(&nearest, entity->name);
    return nearest_hint(&nearest, config->diagnostics);
}

const char *source_name(enum source source)
{
    static const char *const names[] = {"default", "inferred", "wizard", "user"};
    return names[source];
}

struct value entity_value(const struct entity *entity)
{
    if (!entity || !entity_is_live(entity))
        return integer_value(0);
    return flavor_has_data(entity->definition->flavor) ? entity_setting(entity)->data
                                                       : integer_value(1);
}

const struct live_rule *entity_rule(const struct entity *entity, enum rule_kind kind)
{
    const struct rule *rule = definition_rule(entity->definition, kind);
    return rule ? &entity->rules.at[rule - entity->definition->rules.at] : NULL;
}

static enum source highest_of(unsigned stored)
{
    enum source source = SOURCE_USER;
    while (source > SOURCE_DEFAULT && !(stored & 1U << source))
        source--;
    return source;
}

enum source entity_highest_source(const struct entity *entity)
{
    return highest_of(entity->state.stored);
}

static void drop_word_edits(struct config *config, struct entity *entity, enum source replaced)
{
    if (replaced != SOURCE_USER || !entity->state.word_edits)
        return;
    log_entity(config, entity, CHANGE_VALUE);
    entity->state.word_edits = NULL;
}

void config_store(struct config *config, struct entity *entity, enum source source,
                  struct setting setting)
{
    if (setting.data.type == VALUE_TEXT)
        setting.data.text = keep_text(config, setting.data.text);
    drop_word_edits(config, entity, source);
    enum source current = entity->state.source;
    put_setting(config, entity, source, setting, source > current ? source : current);
}

void config_select(struct config *config, struct entity *entity, enum source source)
{
    put_setting(config, entity, source, entity->state.settings[source], source);
}

void config_forget(struct config *config, struct entity *entity, enum source source)
{
    drop_word_edits(config, entity, source);
    unsigned others = entity->state.stored & ~(1U << source);
    config_select(config, entity,
                  entity->state.source == source ? highest_of(others) : entity->state.source);
    entity->state.stored = (unsigned char)others;
    entity->state.settings[source] = (struct setting){0};
    if (entity->state.word_edits)
        config_select(config, entity, entity->state.source);
}

static struct words copy_words(struct arena *arena, struct words words)
{
    struct words copy = {0};
    FOR_EACH (word, words)
        vector_push(arena, &copy, arena_copy(arena, *word));
    return copy;
}

void config_set_comments(struct config *config, struct entity *entity,
                         const struct value_comments *comments)
{
    struct arena *arena = &config->arena;
    struct value_comments copy = {copy_words(arena, comments->above),
                                  comments->beside ? arena_copy(arena, comments->beside) : NULL,
                                  copy_words(arena, comments->below)};
    entity->comments = arena_copy_bytes(arena, &copy, sizeof copy);
}

void config_carry_annotations(struct config *config, struct entity *entity,
                              const struct entity *from)
{
    if (from->comments)
        config_set_comments(config, entity, from->comments);
    if (from->state.word_edits && entity_has_setting(entity, SOURCE_USER) &&
        flavor_has_data(entity->definition->flavor))
        config_set_word_edits(config, entity, *from->state.word_edits);
}

static void copy_stored(struct config *copy, const struct entity *original)
{
    if (original->is_edited)
        config_find(copy, original->name)->is_edited = true;
    if (original->foreign_lines) {
        struct words lines = copy_words(&copy->arena, *original->foreign_lines);
        config_find(copy, original->name)->foreign_lines =
            arena_copy_bytes(&copy->arena, &lines, sizeof lines);
    }
    if (entity_highest_source(original) == SOURCE_DEFAULT ||
        !definition_is_settable(original->definition))
        return;
    struct entity *entity = config_find(copy, original->name);
    for (enum source source = SOURCE_USER; source > SOURCE_DEFAULT; source--)
        if (entity_has_setting(original, source))
            config_store(copy, entity, source, original->state.settings[source]);
    config_carry_annotations(copy, entity, original);
    config_select(copy, entity, original->state.source);
    entity->origin = original->origin;
}

static void copy_records(struct config *copy, const struct config *config)
{
    struct arena *arena = &copy->arena;
    copy->name = arena_copy(arena, config->name);
    copy->description = arena_copy(arena, config->description);
    copy->target = arena_copy(arena, config->target);
    copy->template_name = arena_copy(arena, config->template_name);
    FOR_EACH (command, config->foreign_commands)
        vector_push(arena, &copy->foreign_commands,
                    (struct foreign_command){arena_copy(arena, command->name),
                                             copy_words(arena, command->subcommands)});
    copy->foreign_configuration_lines = copy_words(arena, config->foreign_configuration_lines);
    copy->foreign_lines = copy_words(arena, config->foreign_lines);
    FOR_EACH (source, config->engine->sources)
        config_add_conflict_source(copy, *source);
}

static bool copy_contents(struct config *copy, const struct config *config)
{
    FOR_EACH (package, config->packages) {
        struct loaded_package *loaded = config_load(copy, (*package)->version);
        if (!loaded)
            return false;
        loaded->marks = (*package)->marks;
    }
    for (struct entity *entity = NULL; (entity = config_next_entity(config, entity));)
        copy_stored(copy, entity);
    return config_settle(copy);
}

struct config *config_copy(const struct config *config)
{
    struct config *copy = config_new(config->catalog);
    copy_records(copy, config);
    if (copy_contents(copy, config))
        return copy;
    config_free(copy);
    return NULL;
}
