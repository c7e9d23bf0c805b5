/* What every ecosconfig command works with, and the steps that they share. */
#ifndef ADMIN_ECOSCONFIG_CONTEXT_H
#define ADMIN_ECOSCONFIG_CONTEXT_H

#include "admin/ecosconfig/options.h"
#include "admin/report/json.h"
#include "cdl/config/conflict.h"
#include "repository/meta/site.h"

struct context {
    struct arena arena;
    struct options options;
    struct diagnostics diagnostics;
    const char *savefile; /* --config, or its default */
    struct script_host *host;
    struct repository *repository;
    struct site site; /* for a package.meta, see repository_meta */
    struct catalog *catalog;
    struct config *config; /* NULL until it is started or loaded */
    int lock;              /* a descriptor, or -1 */
    /*
     * NULL without --json. With it, a command sets members here instead of printing, and the
     * document is printed when the command ends. Any text that it prints goes to standard error.
     */
    json_t *json;
};

/* Every function that can fail reports why. */

bool context_open_repository(struct context *context);
void context_close(struct context *context);

/* Waits until no other command is changing this savefile. The lock lasts until context_unlock. */
void context_lock(struct context *context);
void context_unlock(struct context *context);

/* An empty configuration, set up like the context's own. The caller frees it. */
struct config *context_new_config(struct context *context);
/* Loads the savefile as the context's configuration. */
bool context_load(struct context *context);
/* The same, but if there is no ecos.ecc and none was named, the configuration is empty. */
bool context_load_if_present(struct context *context);

/* By name or alias. */
const struct package *context_find_package(struct context *context, const char *name);
const struct target_record *context_find_target(struct context *context, const char *name);
/* An empty name means the preferred or the newest. */
const struct package_version *context_find_version(struct context *context,
                                                   const struct package *package, const char *name);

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
/* Writes the savefile, unless --no-updates. */
bool context_save(struct context *context);

/* How a command that changes the configuration ends: infer, report, save even with conflicts. */
bool context_resolve_and_save(struct context *context);

/* The same before generating a tree. If conflicts forbid that, says so. */
bool context_prepare_tree(struct context *context);

#endif
