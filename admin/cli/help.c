#include "admin/cli/help.h"

#include <stdio.h>

enum { SUMMARY_COLUMN = 28 };

static void print_row(const char *synopsis, const char *summary)
{
    int width = printf("  %s", synopsis);
    if (width + 2 > SUMMARY_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", SUMMARY_COLUMN - width, "", summary);
}

static void print_flags(const struct flag *const *flags, struct arena *arena)
{
    FOR_EACH_ENTRY (flag, flags)
        print_row(flag_synopsis(*flag, arena), (*flag)->summary);
}

static void print_command(const struct program *program, const struct command *command,
                          struct arena *arena)
{
    printf("Usage: %s %s\n\n", program->name, command_synopsis(command, arena));
    puts(command_description(command, arena));
    puts("\nOptions:");
    print_flags(command->flags, arena);
    print_flags(program->flags, arena);
}

static void print_family(const struct program *program, const char *family, struct arena *arena)
{
    printf("Usage: %s %s COMMAND\n\nCommands:\n", program->name, family);
    struct commands members = command_family(program, family, arena);
    FOR_EACH (member, members)
        print_row(command_synopsis(*member, arena), (*member)->summary);
}

static void print_program(const struct program *program, struct arena *arena)
{
    printf("Usage: %s %s\n", program->name, program->usage);
    FOR_EACH_ENTRY (command, program->commands) {
        if (!(*command)->name)
            printf("\n%s:\n", (*command)->summary);
        else if ((*command)->summary)
            print_row(command_synopsis(*command, arena), (*command)->summary);
    }
    puts("\nOptions:");
    print_flags(program->flags, arena);
    if (!command_find_flag(program, NULL, program_version_flag.name, 0))
        print_flags(FLAGS(&program_version_flag), arena);
    printf("\n`%s help COMMAND` tells more of one command.\n", program->name);
}

void help_print(const struct command_line *line)
{
    struct arena arena = {0};
    if (line->command)
        print_command(line->program, line->command, &arena);
    else if (line->family)
        print_family(line->program, line->family, &arena);
    else
        print_program(line->program, &arena);
    arena_free(&arena);
}
