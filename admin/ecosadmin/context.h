/* What every command works with. */
#ifndef ADMIN_ECOSADMIN_CONTEXT_H
#define ADMIN_ECOSADMIN_CONTEXT_H

#include "admin/cli/parse.h"
#include "admin/ecosadmin/terminal.h"
#include "admin/report/json.h"
#include "repository/change/change.h"
#include "repository/database/repository.h"
#include "repository/epk/pack.h"

struct context {
    struct repository_context repository_context;
    const struct command_line *line;
    struct terminal *terminal;
    const char *search_path;
    json_t *json;               /* with --json, takes the fields of the document; otherwise NULL */
    struct inventory inventory; /* these two are set by context_open_repository */
    struct repository *repository;
};

/* Flags of several commands. */
extern const struct flag version_flag, keep_targets_flag, remove_targets_flag, force_flag,
    dry_run_flag, output_flag, against_flag, list_files_flag;

/* Reads the databases, for a command that changes nothing. Their faults are not reported. */
bool context_read_inventory(struct context *context, struct inventory *inventory);

/* The same, for a command that needs every record, and the versions that ecosconfig would see. */
bool context_open_repository(struct context *context);

/* The newest version of a package, or the one that --version names. NULL, with an error, if none.
 */
const struct package_version *context_find_version(struct context *context, const char *package);

struct change_settings context_change_settings(struct context *context);
/* Begins a change to the repository. Call context_end_change whatever this returns. */
bool context_begin_change(struct context *context, struct change *change);
/* If the change `is_ready`, commits it and prints what it did. Returns whether it was made. */
bool context_end_change(struct context *context, struct change *change, bool is_ready);

#endif
