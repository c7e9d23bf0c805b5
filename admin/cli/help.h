/* What is printed from a program's tables. All goes to standard output. */
#ifndef ADMIN_CLI_HELP_H
#define ADMIN_CLI_HELP_H

#include "admin/cli/parse.h"

/* The help for the command or the family that the line names, or else for the program. */
void help_print(const struct command_line *line);

/* Copies a page of doc/man from standard input, and fills in its @COMMANDS@ and @OPTIONS@. */
void man_page_print(const struct program *program, struct arena *arena);

/*
 * Completes the last of the words, for bash and zsh alike. It prints `files` or `directories`, or
 * else `words` and then a candidate on each line. After --flag=, only the value is completed.
 */
void completion_print(const struct program *program, struct words words, struct arena *arena);

#endif
