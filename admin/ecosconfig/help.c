#include "admin/ecosconfig/commands.h"

enum { SUMMARY_COLUMN = 36 };

static void finish_line(int width, const char *summary)
{
    printf("%*s : %s\n", width < SUMMARY_COLUMN ? SUMMARY_COLUMN - width : 0, "", summary);
}

static void print_flag(const struct flag *flag)
{
    int width = printf("    ");
    if (flag->letter)
        width += printf("-%c%s", flag->letter, flag->name ? ", " : "");
    if (flag->name)
        width += printf("--%s", flag->name);
    if (flag->value)
        width += printf("%c%s", flag->name ? '=' : ' ', flag->value);
    finish_line(width, flag->summary);
}

void print_help(const struct command *command)
{
    if (command) {
        printf("Usage: ecosconfig [ qualifier ... ] %s%s%s\n  %s\n", command->name,
               *command->usage ? " " : "", command->usage, command->summary);
    } else {
        puts("Usage: ecosconfig [ qualifier ... ] [ command ]\n  commands are:");
        for (size_t i = 0; i < command_count; i++)
            finish_line(printf("    %s %s", commands[i].name, commands[i].usage),
                        commands[i].summary);
    }
    puts("  qualifiers are:");
    for (size_t i = 0; i < flag_count; i++)
        if (!command || flag_applies_to(&flags[i], command))
            print_flag(&flags[i]);
}
