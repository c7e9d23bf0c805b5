/* The one parser of command lines. */
#ifndef ADMIN_CLI_PARSE_H
#define ADMIN_CLI_PARSE_H

#include "admin/cli/command.h"

struct given_flag {
    const struct flag *flag;
    const char *value; /* "" if it takes none */
};

struct command_line {
    const struct program *program;
    const struct command *command; /* NULL if none is named */
    const char *family;            /* the first word of a command of two, or NULL */
    struct words operands;
    bool has_dashes;         /* there is a "--" */
    size_t literal_operands; /* how many of the operands, at the end, came after it */
    VECTOR(struct given_flag) flags;

    bool asks_for_help;           /* it starts with the word `help` */
    const struct flag *unfilled;  /* the last word is this flag, and its value is missing */
    struct words ignored;         /* further commands, which do not run */
    const char *complaint, *hint; /* about the first mistake; each may be NULL */
};

/* Reads on after a mistake, so that --json and --help count wherever they stand. */
struct command_line command_line_parse(const struct program *program, struct words words,
                                       struct arena *arena);

/* The value given last, "" for a flag that takes none, or NULL if the flag is not given. */
const char *flag_value(const struct command_line *line, const struct flag *flag);
struct words flag_values(const struct command_line *line, const struct flag *flag,
                         struct arena *arena);

static inline bool flag_is_set(const struct command_line *line, const struct flag *flag)
{
    return flag_value(line, flag) != NULL;
}

#endif
