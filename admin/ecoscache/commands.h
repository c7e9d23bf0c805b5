/* The commands of ecoscache. The tables are in commands.c. */
#ifndef ADMIN_ECOSCACHE_COMMANDS_H
#define ADMIN_ECOSCACHE_COMMANDS_H

#include "admin/report/json.h"
#include "builder/store/store.h"

enum flag { FLAG_MAX_SIZE, FLAG_REMOVE, FLAG_STORE, FLAG_JSON, FLAG_HELP, FLAG_VERSION, FLAGS };

struct flag_form {
    const char *name;
    const char *value;   /* what to call its value in the help; NULL if it takes none */
    const char *command; /* the one that takes it; NULL for all */
    const char *summary;
};

struct context {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *flags[FLAGS]; /* NULL if not given */
    const char *store;
    json_t *json; /* with --json, a command sets members here instead of printing */
};

/* True gives the exit status 0, and false 1. */
typedef bool command_function(struct context *context, struct words arguments);

struct command {
    const char *name;
    const char *usage;
    size_t fewest;
    size_t most;
    command_function *run;
    const char *summary; /* NULL for one that only ecosconfig runs */
    const char *description;
};

extern const struct flag_form flag_forms[FLAGS];
/* The last row has no name. */
extern const struct command commands[];

/* The help for one command, or for all if it is NULL. */
void print_help(const struct command *command);

/* Reports a failure. */
bool context_list_store(struct context *context, struct store_items *items);

command_function run_diff, run_stats, run_verify, run_prune, run_get, run_put;

#endif
