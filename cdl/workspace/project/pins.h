/* Holding a variant's packages to ecos.lock, and keeping that file up to date. */
#ifndef CDL_WORKSPACE_PROJECT_PINS_H
#define CDL_WORKSPACE_PROJECT_PINS_H

#include "cdl/workspace/project/project_workspace.h"

/*
 * Before a build, under the workspace's lock: fails if a package differs from its pin, and writes
 * the pins that are missing.
 */
bool workspace_check_lock(struct workspace *workspace, const struct config *config);
/* The same after that, for a command such as "arm-eabi-gcc". Another version is only a warning. */
bool workspace_check_compiler(struct workspace *workspace, const char *command);

/* The rest is private to cdl/workspace. */

/* Another variant of the same project, which goes by the lock that is given. */
struct sibling {
    struct workspace workspace;
    struct config *config;
};

/* Call sibling_close whatever this returns. */
bool sibling_open(struct sibling *sibling, const struct workspace *workspace, const char *variant,
                  const struct lock *lock, struct diagnostics *diagnostics);
void sibling_close(struct sibling *sibling);

/* The variant's git commits, and its packages from outside the project's folder, as they are. */
bool pins_in_use(struct workspace *workspace, const struct config *config, struct pins *pins);

/* Reports each package that is not as the workspace's lock pins it. */
bool pins_check(const struct workspace *workspace, struct pins pins);

/* Puts copies of the pins in `lock`. Where `old` has one, its digest stays. */
void pins_merge(struct lock *lock, struct pins pins, const struct lock *old);

/* Writes the lock if it differs from the workspace's, or refuses to if that must be kept. */
bool pins_save(struct workspace *workspace, struct lock *lock);

/* What `COMMAND -dumpfullversion` prints, or NULL. Only a gcc on the PATH is run. */
const char *compiler_version(struct arena *arena, const char *command);

/* Fails if a pin that `lock` lacks stands for files that were edited after they were fetched. */
bool pins_check_fetched(const struct workspace *workspace, const struct config *config,
                        struct pins pins, const struct lock *lock);

#endif
