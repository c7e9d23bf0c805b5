/*
 * The tables that describe a program's command line. The parser, the help, the man page and the
 * completion all read them.
 *
 * Placeholders, in a command's usage and as a flag's value, are in capitals. They decide what is
 * completed, and where "~" is expanded: see doc/internals/commands.md.
 */
#ifndef ADMIN_CLI_COMMAND_H
#define ADMIN_CLI_COMMAND_H

#include <stdint.h>

#include "support/text.h"

struct context; /* each program has its own */
struct command_line;

/* A flag is known by its address, so two commands may each have their own --all. */
struct flag {
    const char *name;  /* without its dashes */
    const char *value; /* a placeholder, or words such as "make|ninja"; NULL if it takes none */
    const char *summary;
    char letter;                 /* or 0 */
    bool repeats;                /* every value counts: see flag_values */
    bool is_original;            /* the original tool has it */
    const struct flag *opposite; /* of the two, the one given last wins */
};

/* A list for a table: FLAGS(&force_flag, &json_flag). */
#define FLAGS(...) ((const struct flag *const[]){__VA_ARGS__, NULL})

#define ANY_NUMBER SIZE_MAX

struct command {
    const char *name;        /* one word, or two as in "abi check" */
    const char *usage;       /* what follows the name; may be NULL */
    const char *summary;     /* NULL hides a command that only our programs run */
    const char *description; /* sentences, in lines of up to 80 columns; may be NULL */
    bool (*run)(struct context *context, struct words operands); /* true gives the status 0 */
    struct {
        size_t fewest;
        size_t most;
    } operands;
    const struct flag *const *flags;    /* besides the program's; may be NULL */
    const struct flag *const *required; /* those of its flags that must be given; may be NULL */
    unsigned needs;                     /* what the program prepares for it: see its context.h */
    bool is_original;                   /* the original tool has it */
};

/* Each of the original tools has habits that scripts rely on. */
enum dialect {
    DIALECT_PLAIN,
    /* The original's flags are operands after its commands. A value may not be given twice. */
    DIALECT_ECOSCONFIG,
    /*
     * One dash does for two, so letters cannot be bundled. The original's commands can be written
     * as flags (-add=x.epk), and ignore each other and those of its flags that they do not use.
     */
    DIALECT_ECOSADMIN
};

struct program {
    const char *name;
    const char *usage;   /* what follows the name in the help */
    const char *version; /* what --version prints */
    enum dialect dialect;
    /* In the order of the help, and ending with NULL. An entry with no name is a heading. */
    const struct command *const *commands;
    const struct flag *const *flags; /* those that every command takes */
    /* Lists what a placeholder such as PACKAGE can stand for, for completion. May be NULL. */
    struct words (*list_names)(const struct command_line *line, const char *placeholder,
                               struct arena *arena);
};

#define FOR_EACH_ENTRY(entry, list)                                                                \
    for (__typeof__(&*(list)) entry = (list); entry && *entry; entry++)

/* The parser acts on these itself. A program or a command lists those that it takes. */
extern const struct flag help_flag, json_flag, program_version_flag;

/* The flag of that name, or that letter if `name` is NULL, among the command's or the program's. */
const struct flag *command_find_flag(const struct program *program, const struct command *command,
                                     const char *name, char letter);

/* The commands that the help lists and whose first word is `family`, such as "abi". */
struct commands {
    VECTOR_OF(const struct command *);
};
struct commands command_family(const struct program *program, const char *family,
                               struct arena *arena);

/* Whether a typed word means this name: "_" does for "-", and "licence" for "license". */
bool is_spelling_of(const char *word, const char *name);

/* The name and the usage, as in "add PACKAGE...". */
const char *command_synopsis(const struct command *command, struct arena *arena);
/* The description, or else the summary as a sentence. */
const char *command_description(const struct command *command, struct arena *arena);
/* As in "-o, --output FILE". */
const char *flag_synopsis(const struct flag *flag, struct arena *arena);

/* What the usage has in the place of an operand, counted from 0: "PACKAGE", "on|off", or "". */
const char *command_placeholder(const struct command *command, size_t index, struct arena *arena);

enum path_kind { NOT_A_PATH, PATH_OF_FILE, PATH_OF_DIRECTORY };
enum path_kind placeholder_path_kind(const char *placeholder);

#endif
