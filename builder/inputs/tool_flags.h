/* Where a compiler's command line makes it look. `directory` is where it runs. */
#ifndef BUILDER_INPUTS_TOOL_FLAGS_H
#define BUILDER_INPUTS_TOOL_FLAGS_H

#include "support/text.h"

/* The flags, with the content of each @FILE and the parts of -Wl,A,B and its like. */
struct words flags_unfold(struct arena *arena, const char *directory, struct words command);

/* The rest take unfolded flags. */

/* The directories that they and the environment name for headers, in the order of the search. */
struct words flags_search_path(struct arena *arena, const char *directory, struct words flags);
/* The existing files that they name as inputs: further flags, specs, scripts, libraries, objects.
 */
struct words flags_files(struct arena *arena, const char *directory, struct words flags);

/* The search path in the report of `gcc -E -v`, missing directories too. False if it has none. */
bool search_path_in_report(struct arena *arena, const char *report, struct words *directories);

#endif
