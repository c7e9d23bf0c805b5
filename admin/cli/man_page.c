#include "admin/cli/help.h"

#include <stdio.h>
#include <stdlib.h>

/* Each line starts with \&, so that roff takes none for a request. */
static void print_roff(const char *text)
{
    fputs("\\&", stdout);
    for (; *text; text++) {
        const char *escape = *text == '\\'   ? "\\e"
                             : *text == '-'  ? "\\-"
                             : *text == '`'  ? "\""
                             : *text == '\n' ? "\n\\&"
                                             : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(*text);
    }
}

static void print_entry(const char *synopsis, const char *text)
{
    fputs(".TP\n\\fB", stdout);
    print_roff(synopsis);
    puts("\\fP");
    print_roff(text);
    putchar('\n');
}

static void print_flags(const struct flag *const *flags, struct arena *arena)
{
    FOR_EACH_ENTRY (flag, flags)
        print_entry(flag_synopsis(*flag, arena), (*flag)->summary);
}

static void print_commands(const struct program *program, struct arena *arena)
{
    FOR_EACH_ENTRY (entry, program->commands) {
        const struct command *command = *entry;
        if (!command->name && entry != program->commands)
            printf(".SS %s\n", command->summary);
        if (!command->name || !command->summary)
            continue;
        print_entry(command_synopsis(command, arena), command_description(command, arena));
        if (command->flags) {
            puts(".RS");
            print_flags(command->flags, arena);
            puts(".RE");
        }
    }
}

void man_page_print(const struct program *program, struct arena *arena)
{
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, stdin) > 0) {
        if (text_equal(line, "@COMMANDS@\n"))
            print_commands(program, arena);
        else if (text_equal(line, "@OPTIONS@\n"))
            print_flags(program->flags, arena);
        else
            fputs(text_replace(arena, line, "@VERSION@", PACKAGE_VERSION), stdout);
    }
    free(line);
}
