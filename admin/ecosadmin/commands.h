/* The commands. Each has a row in the table in commands.c, and returns false if it failed. */
#ifndef ADMIN_ECOSADMIN_COMMANDS_H
#define ADMIN_ECOSADMIN_COMMANDS_H

#include "admin/ecosadmin/context.h"

struct command {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    const char *description;
    bool (*run)(struct context *context, struct words operands);
    struct {
        size_t least;
        size_t most;
    } operands;
    unsigned long options;  /* those that it takes, besides EVERY_COMMANDS_OPTIONS */
    unsigned long required; /* those among them that it cannot do without */
    bool is_original;
};

/* The last row has no name. */
extern const struct command commands[];

bool run_list(struct context *context, struct words operands);
bool run_check(struct context *context, struct words operands);
bool run_add(struct context *context, struct words operands);
bool run_remove(struct context *context, struct words operands);
bool run_merge(struct context *context, struct words operands);
bool run_clean(struct context *context, struct words operands);
bool run_pack(struct context *context, struct words operands);
bool run_inspect(struct context *context, struct words operands);
bool run_init(struct context *context, struct words operands);
bool run_create(struct context *context, struct words operands);
bool run_register(struct context *context, struct words operands);
bool run_compare(struct context *context, struct words operands);
bool run_layers(struct context *context, struct words operands);
bool run_abi_check(struct context *context, struct words operands);
bool run_abi_record(struct context *context, struct words operands);
bool run_abi_transition(struct context *context, struct words operands);
bool run_license_record(struct context *context, struct words operands);
bool run_backport_list(struct context *context, struct words operands);
bool run_backport_check(struct context *context, struct words operands);
bool run_backport_apply(struct context *context, struct words operands);
bool run_backport_pack(struct context *context, struct words operands);

#endif
