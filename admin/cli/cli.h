/* How each program starts and ends: the command line, the help, and the --json document. */
#ifndef ADMIN_CLI_CLI_H
#define ADMIN_CLI_CLI_H

#include "admin/cli/parse.h"
#include "admin/report/document.h"

struct cli {
    struct command_line line;
    struct document document; /* open if --json is given, also on a line with a mistake */
    struct diagnostics *diagnostics;
    bool is_answered; /* the line asked only for such as the help, which has been printed */
};

/* Takes the arguments of main. False, which is reported, if there is a mistake in them. */
bool cli_start(struct cli *cli, const struct program *program, struct words arguments,
               struct arena *arena, struct diagnostics *diagnostics);

/* Prints the document, if there is one, and gives the status to exit with. */
int cli_finish(struct cli *cli, bool succeeded);

/* The arguments of main, less the program's name. */
static inline struct words cli_arguments(int count, char **arguments)
{
    return (struct words){(const char **)arguments + 1, count > 0 ? (size_t)count - 1 : 0, 0};
}

#endif
