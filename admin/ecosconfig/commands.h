/* The commands of ecosconfig. The table is in commands.c. */
#ifndef ADMIN_ECOSCONFIG_COMMANDS_H
#define ADMIN_ECOSCONFIG_COMMANDS_H

#include "admin/ecosconfig/context.h"

/* What is done for a command before it runs. The repository is always opened. */
enum preparation {
    LOCKS = 1, /* it may write the savefile */
    LOADS = 2, /* it needs the savefile loaded */
    CHANGES = LOCKS | LOADS
};

#define ANY_NUMBER ((size_t)-1)

/* True gives the exit status 0, and false 1. */
typedef bool command_function(struct context *context, struct words arguments);

struct command {
    const char *name;
    const char *usage; /* of its arguments */
    size_t fewest;
    size_t most;
    command_function *run;
    unsigned preparation;
    bool is_original; /* the original tool has it */
    const char *summary;
};

extern const struct command commands[];
extern const size_t command_count;

command_function run_list;
command_function run_new, run_target, run_template;
command_function run_add, run_remove, run_version;
command_function run_import, run_export, run_resolve;
command_function run_check;
command_function run_get, run_set, run_enable, run_disable, run_unset;
command_function run_search, run_show, run_why, run_diff, run_migrate;
command_function run_menu;
command_function run_tree, run_build, run_test;
command_function run_repair, run_providers, run_xref, run_symbol;
command_function run_provider, run_sbom;

/* Comes first, so that a `test` that stops early leaves no earlier run's results as its own. */
bool remove_old_junit(struct context *context);

#endif
