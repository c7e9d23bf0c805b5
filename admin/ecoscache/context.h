/* What every ecoscache command works with. */
#ifndef ADMIN_ECOSCACHE_CONTEXT_H
#define ADMIN_ECOSCACHE_CONTEXT_H

#include "admin/cli/parse.h"
#include "admin/report/json.h"
#include "builder/store/store.h"

struct context {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct command_line *line;
    const char *store;
    json_t *json; /* with --json, a command sets members here instead of printing */
};

#endif
