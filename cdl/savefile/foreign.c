/* Commands that other tools declare in a savefile. They are kept, and written back. */
#include "cdl/savefile/reader.h"

static struct foreign_command *find_declaration(const struct config *config, struct span name)
{
    FOR_EACH (command, config->foreign_commands)
        if (span_is(name, command->name))
            return command;
    return NULL;
}

static struct foreign_command *declare(struct config *config, const char *name)
{
    if (!find_declaration(config, span_of(name)))
        vector_push(&config->arena, &config->foreign_commands,
                    (struct foreign_command){.name = name});
    return find_declaration(config, span_of(name));
}

void on_declaration(struct script_call *call)
{
    struct config *config = ((struct savefile_reader *)call->data)->config;
    struct words subcommands = {0};
    if (call->count != 2 && !(script_expect(call, 2, "NAME { SUBCOMMAND... }") &&
                              script_split_word(call, 2, &config->arena, &subcommands)))
        return;
    const char *name = script_copy_word(call, 1, &config->arena);
    if (!is_standard_command(name))
        declare(config, name);
    FOR_EACH (subcommand, subcommands) {
        if (is_standard_command(*subcommand))
            continue;
        struct foreign_command *command = declare(config, name);
        words_add(&config->arena, &command->subcommands, *subcommand);
    }
}

static bool is_declared(const struct savefile_reader *reader, const char *name)
{
    if (!is_in_block(reader))
        return find_declaration(reader->config, span_of(name)) != NULL;
    const struct foreign_command *block = find_declaration(reader->config, reader->block_command);
    return block && words_contain(block->subcommands, name);
}

static struct words *lines_of_open_block(struct savefile_reader *reader)
{
    struct config *config = reader->config;
    struct entity *entity = reader->entity;
    if (!entity)
        return reader->in_configuration ? &config->foreign_configuration_lines
                                        : &config->foreign_lines;
    if (!entity->foreign_lines)
        entity->foreign_lines = arena_new(&config->arena, struct words);
    return entity->foreign_lines;
}

void on_foreign(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct arena *arena = &reader->config->arena;
    if (!is_declared(reader, script_copy_word(call, 0, arena))) {
        script_reject(call);
        return;
    }
    if (reader->unknown_name)
        return;
    note_block_command(call, SOURCE_DEFAULT);
    struct buffer line = {0};
    for (size_t i = 0; i < call->count; i++) {
        script_quote(&line, script_copy_word(call, i, arena));
        buffer_add_char(&line, ' ');
    }
    buffer_add_char(&line, ';');
    struct words *lines = lines_of_open_block(reader);
    vector_push(arena, lines, buffer_finish(&line, arena));
}
