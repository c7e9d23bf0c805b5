#include <stdio.h>

#include "admin/ecosadmin/commands.h"

enum { COLUMN = 26 };

static void print_row(int width_so_far, const char *summary)
{
    if (width_so_far + 2 > COLUMN) {
        putchar('\n');
        width_so_far = 0;
    }
    printf("%*s%s\n", COLUMN - width_so_far, "", summary);
}

static void print_options(unsigned long options)
{
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        const struct option_form *form = &option_forms[i];
        if (!(options >> i & 1))
            continue;
        int width = form->letter ? printf("  -%c, ", form->letter) : printf("  ");
        width +=
            printf("--%s%s%s", form->name, form->value ? " " : "", form->value ? form->value : "");
        print_row(width, form->summary);
    }
}

static int print_usage(const char *start, const struct command *command)
{
    return printf("%s%s%s%s", start, command->name, *command->usage ? " " : "", command->usage);
}

void print_help(const struct command *command)
{
    if (command) {
        print_usage("Usage: ecosadmin ", command);
        printf("\n\n%s\n\nOptions:\n", command->description);
        print_options(command->options | EVERY_COMMANDS_OPTIONS);
        return;
    }
    puts("Usage: ecosadmin [ command ]\n\nCommands:");
    for (command = commands; command->name; command++)
        print_row(print_usage("  ", command), command->summary);
    puts("\nOptions:");
    print_options(EVERY_COMMANDS_OPTIONS);
    print_row(printf("  --version"), "with no command, print the program's version");
    puts("\n`ecosadmin COMMAND --help` tells more of one command.");
}
