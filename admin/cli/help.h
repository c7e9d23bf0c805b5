/* What is printed from a program's tables. All goes to standard output. */
#ifndef ADMIN_CLI_HELP_H
#define ADMIN_CLI_HELP_H

#include "admin/cli/parse.h"

/* The help for the command or the family that the line names, or else for the program. */
void help_print(const struct command_line *line);

#endif
