/* The command line, parsed. */
#ifndef ADMIN_ECOSADMIN_ARGUMENTS_H
#define ADMIN_ECOSADMIN_ARGUMENTS_H

#include "support/diagnostics.h"
#include "support/text.h"

/* Each has a row in the table in options.c. */
enum option {
    OPTION_VERSION,
    OPTION_ACCEPT_LICENSE,
    OPTION_EXTRACT_LICENSE,
    OPTION_KEEP_TARGETS,
    OPTION_REMOVE_TARGETS,
    OPTION_FORCE,
    OPTION_DRY_RUN,
    OPTION_DEEP,
    OPTION_TARGETS,
    OPTION_JSON,
    OPTION_OUTPUT,
    OPTION_FROM,
    OPTION_TEMPLATE,
    OPTION_LICENSE,
    OPTION_AGAINST,
    OPTION_SINCE,
    OPTION_EMPTY,
    OPTION_SRCDIR,
    OPTION_TRUST_SCRIPTS,
    OPTION_HELP,
    OPTION_COUNT
};

/* Sets of options, as in WITH(FORCE) | WITH(DRY_RUN). */
#define WITH(option) (1UL << OPTION_##option)
#define EVERY_COMMANDS_OPTIONS (WITH(SRCDIR) | WITH(TRUST_SCRIPTS) | WITH(HELP))

struct option_form {
    const char *name;  /* without its dashes */
    const char *value; /* what to call its value in the help; NULL if it takes none */
    const char *summary;
    char letter;      /* or 0 */
    bool is_original; /* the original's commands ignore it where it does not apply */
};

extern const struct option_form option_forms[OPTION_COUNT];

struct arguments {
    const struct command *command; /* NULL if none was named */
    struct words operands;
    struct words given[OPTION_COUNT]; /* each use's value; an option without one has "" */
};

/* Reports what is wrong, if anything. */
bool arguments_parse(struct arguments *arguments, struct words words, struct arena *arena,
                     struct diagnostics *diagnostics);

/* The help for one command, or for all if it is NULL. */
void print_help(const struct command *command);

#endif
