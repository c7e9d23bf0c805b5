/* What every ecosconfig command works with, and the steps that they share. */
#ifndef ADMIN_ECOSCONFIG_CONTEXT_H
#define ADMIN_ECOSCONFIG_CONTEXT_H

#include <stdio.h>

#include "admin/ecosconfig/options.h"
#include "admin/report/json.h"
#include "builder/jobs/tree.h"
#include "builder/toolchain/doctor/examination.h"
#include "cdl/config/conflict.h"
#include "cdl/workspace/packages.h"

struct context {
    struct arena arena;
    struct diagnostics diagnostics;
    const struct command_line *line;
    struct options options;
    struct workspace_request request; /* may be amended until the workspace is opened */
    struct workspace workspace;
    struct config *config;          /* NULL until it is started or loaded */
    struct examination examination; /* the latest, of that configuration: see tree/doctor.h */
    struct tree_lock tree_lock;
    double began; /* by clock_seconds */
    /*
     * NULL without --json. With it, a command sets members here instead of printing, and the
     * document is printed when the command ends. Any text that it prints goes to standard error.
     */
    json_t *json;
    int exit_status; /* that of a program which the command has run and which has failed; or 0 */
};

/* What a command `needs` done before it runs, besides the opening of the workspace. */
enum preparation {
    LOCKS = 1, /* it may save the configuration */
    LOADS = 2, /* it works on the saved configuration */
    CHANGES = LOCKS | LOADS,
    FETCHES = 8,        /* it may get a project's repositories and packages from the network */
    REUSES_PLAN = 16,   /* a project's stored plan will do, so `examination` may stay empty */
    PREPARES_ITSELF = 4 /* nothing is opened: it calls context_prepare when it is ready, or never */
};

/* Every function that can fail reports why. */

bool context_prepare(struct context *context, unsigned needs);

/* Loads the workspace's configuration as the context's. */
bool context_load(struct context *context);
/* The same, but if the workspace has none, the configuration is empty. */
bool context_load_if_present(struct context *context);

/* Applies --enable-debug or --disable-debug. */
bool context_apply_debug(struct context *context);
/* The debug flags, then the inference pass unless --no-resolve; prints the U lines, or sets
 * "inferred". */
bool context_infer(struct context *context);
/* Prints the C lines, or sets "conflicts". */
void context_print_conflicts(struct context *context, struct conflicts conflicts);
/* The entities of the loaded packages, to be given to the next function after a change. */
struct definitions context_loaded_definitions(struct context *context);
/* As context_resolve_and_save, with a warning for each value that what has gone leaves stale. */
bool context_finish_unloading(struct context *context, struct definitions before);
/* Reports stale inferred values, as stale_find finds them, and sets "stale". True if none. */
bool context_report_stale(struct context *context, const struct definitions *suspects,
                          enum severity severity);
/* Reports, for each symbol that a link lacked, what would supply it. */
void context_explain_symbols(struct context *context, struct words symbols);
/* Whether there are none, or --ignore-errors overrides them all. */
bool context_tolerates(const struct context *context, struct conflicts conflicts);
/* Saves the configuration, unless --no-updates. */
bool context_save(struct context *context);

/* How a command that changes the configuration ends: infer, report, save even with conflicts. */
bool context_resolve_and_save(struct context *context);

/* The same before generating a tree. If conflicts forbid that, says so. */
bool context_prepare_tree(struct context *context);

#endif
