/* Reading a savefile: the blocks that hold entities' values. */
#include "cdl/savefile/reader.h"

void note_block_command(struct script_call *call, enum source gives)
{
    struct savefile_reader *reader = call->data;
    vector_push(&reader->config->arena, &reader->commands,
                (struct block_command){call->source, gives});
}

/* False if Tcl computed a command, or ran one twice. */
static bool commands_lie_in_order(struct block_commands commands, struct span body)
{
    const char *next = body.at;
    FOR_EACH (command, commands) {
        if (!command->source.length || command->source.at < next)
            return false;
        next = command->source.at + command->source.length;
    }
    return body.length && next <= body.at + body.length;
}

/* Runs a block's body. A template's comments are its author's, and not for the savefile. */
static struct annotations read_body(struct script_call *call, struct arena *arena)
{
    struct savefile_reader *reader = call->data;
    struct span body = call->words[2].source;
    reader->commands.count = 0;
    reader->user_data = NULL;
    script_run_body(call, 2);
    if (!reader->user_data || reader->is_template || !commands_lie_in_order(reader->commands, body))
        return (struct annotations){0};
    return annotations_read(arena, body, reader->commands, reader->user_data);
}

static void read_known_entity(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct arena arena = {0};
    struct annotations annotations = read_body(call, &arena);
    savefile_annotate(reader->config, reader->entity, &annotations);
    arena_free(&arena);
}

static void note_value(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    note_block_command(call, call->tag);
    if (call->tag == SOURCE_USER)
        reader->user_data = script_copy_word(call, call->count - 1, &reader->config->arena);
}

static void meet_unknown_entity(struct script_call *call, const char *name)
{
    struct savefile_reader *reader = call->data;
    if (reader->misfits) {
        size_t before = reader->misfits->count;
        reader->unknown_name = name;
        struct annotations annotations = read_body(call, &reader->config->arena);
        reader->unknown_name = NULL;
        for (size_t i = before; i < reader->misfits->count; i++)
            reader->misfits->at[i].annotations = annotations;
        if (reader->misfits->count == before)
            tolerate_misfit(call, MISFIT_ENTITY, name, call->count);
    } else if (!reader->package_failed) {
        reader->config->has_misfits = true;
        const char *kind = call->command->name + strlen("cdl_");
        if (text_equal(kind, "package"))
            script_error(call, "%s is not a loaded package", name);
        else
            script_error(call, "%s is not %s %s of any loaded package", name,
                         *kind == 'c' ? "a" : "an", kind);
        if (!config_hint_near_name(reader->config, name))
            report_hint(call->diagnostics, "add the package that defines it, or delete this block");
    }
}

void on_entity_block(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    if (!can_open_block(call))
        return;
    const char *name = script_copy_word(call, 1, &reader->config->arena);
    reader->block_command = script_word(call, 0);
    reader->entity = config_find(reader->config, name);
    if (reader->entity && reader->misfits)
        table_add(&reader->config->arena, &reader->misfits->fitting, name);
    if (reader->entity)
        read_known_entity(call);
    else
        meet_unknown_entity(call, name);
    reader->entity = NULL;
}

static bool is_in_entity_block(struct script_call *call)
{
    const struct savefile_reader *reader = call->data;
    return reader->entity || reader->unknown_name ||
           script_error(call, "`%s` belongs inside the block of an option", call->command->name);
}

/* Returns NULL, or why the entity cannot have this value. */
static const char *read_setting(struct script_call *call, const struct definition *definition,
                                struct setting *setting)
{
    static const char *const forms[] = {
        [FLAVOR_BOOL] = "has the flavor bool, so its value is 0 or 1",
        [FLAVOR_DATA] = "has the flavor data, so its value is one word; quote it if it has blanks",
        [FLAVOR_BOOLDATA] = "has the flavor booldata, so its value is 0 or 1 and then one word",
    };
    struct savefile_reader *reader = call->data;
    bool has_flag = flavor_has_flag(definition->flavor);
    bool has_data = flavor_has_data(definition->flavor);
    if (definition->kind == KIND_PACKAGE)
        return "is a package, and takes no value; use `ecosconfig version` or `remove`";
    if (definition->flavor == FLAVOR_NONE)
        return "has the flavor none, and takes no value";
    if (!definition_is_settable(definition))
        return "is calculated, and takes no value";
    if (call->count != 1U + has_flag + has_data ||
        (has_flag && !flag_from_text(script_word(call, 1), &setting->enabled)))
        return forms[definition->flavor];
    if (has_data)
        setting->data = text_value(script_copy_word(call, call->count - 1, &reader->config->arena));
    return NULL;
}

void on_value(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct entity *entity = reader->entity;
    if (!is_in_entity_block(call))
        return;
    if (!entity) {
        tolerate_misfit(call, MISFIT_ENTITY, reader->unknown_name, 1);
        note_value(call);
        return;
    }
    struct setting setting = {0};
    const char *obstacle = read_setting(call, entity->definition, &setting);
    if (obstacle) {
        if (!tolerate_misfit(call, MISFIT_VALUE, entity->name, 1))
            script_error(call, "%s %s", entity->name, obstacle);
        return;
    }
    config_store(reader->config, entity, call->tag, setting);
    note_value(call);
    if (entity->state.source == call->tag)
        entity->origin = script_place(call);
}

void on_value_source(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct entity *entity = reader->entity;
    if (!is_in_entity_block(call) || !entity || !script_expect(call, 1, "SOURCE"))
        return;
    note_block_command(call, SOURCE_DEFAULT);
    const char *word = script_copy_word(call, 1, &reader->config->arena);
    enum source source = SOURCE_DEFAULT;
    while (source < SOURCE_COUNT && !text_abbreviates(word, source_name(source)))
        source++;
    if (source == SOURCE_COUNT) {
        script_error(call, "`%s` is not a source of values", word);
        report_hint(call->diagnostics, "use default, inferred, wizard or user");
    } else if (entity_has_setting(entity, source)) {
        if (!definition_is_settable(entity->definition) || source == entity->state.source)
            return;
        config_select(reader->config, entity, source);
        entity->origin = script_place(call);
    } else if (!reader->misfits) {
        script_error(call, "%s has no %s value to select", entity->name, source_name(source));
        report_hint(call->diagnostics, "delete this line, or put a %s_value line before it",
                    source_name(source));
    }
}
