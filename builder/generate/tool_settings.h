/* Settings for gdb and clangd. Only files that we wrote are replaced, so a user's own stay. */
#ifndef BUILDER_GENERATE_TOOL_SETTINGS_H
#define BUILDER_GENERATE_TOOL_SETTINGS_H

#include "builder/plan/plan.h"

#define GDBINIT_FILE "gdbinit"

/* Writes them in the build tree, and .clangd in `top`. Reports a failure. */
bool tool_settings_write(const struct plan *plan, const char *top, struct diagnostics *diagnostics);

/* The rest is private to this folder. */

/* clangd's configuration. `header_map` is the path of the file that header_map_print gives. */
void clangd_print(const struct plan *plan, const char *header_map, struct buffer *out);
void header_map_print(const struct plan *plan, struct buffer *out);

#endif
