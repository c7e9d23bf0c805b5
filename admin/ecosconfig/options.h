/* The qualifiers: the flags that every command takes. */
#ifndef ADMIN_ECOSCONFIG_OPTIONS_H
#define ADMIN_ECOSCONFIG_OPTIONS_H

#include "admin/cli/parse.h"
#include "cdl/workspace/workspace.h"

enum verbosity { VERBOSITY_NORMAL, VERBOSITY_QUIET, VERBOSITY_VERBOSE };
enum debug_choice { DEBUG_AS_IS, DEBUG_ENABLE, DEBUG_DISABLE };

struct options {
    const char *prefix; /* NULL for the default */
    enum verbosity verbosity;
    enum debug_choice debug;
    bool no_resolve;
    bool ignore_errors;
    bool no_updates;
};

extern const struct flag *const qualifiers[];

/* For the table entries of the commands that take them. Their effect needs no code there. */
extern const struct flag all_variants_flag, locked_flag, accept_license_flag;

struct options options_of(const struct command_line *line);
struct workspace_request workspace_request_of(const struct command_line *line);

#endif
