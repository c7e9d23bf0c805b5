/*
 * A user's changes to the set of packages, by the names that users give. Each function reports why
 * it fails, and the configuration must then not be saved. Those that change it also settle it.
 */
#ifndef CDL_WORKSPACE_PACKAGES_H
#define CDL_WORKSPACE_PACKAGES_H

#include "cdl/config/config.h"

/* By name or alias. */
const struct package *lookup_package(struct repository *repository, const char *name);
const struct target_record *lookup_target(struct repository *repository, const char *name);
/* A NULL or empty name means the preferred or the newest. */
const struct package_version *lookup_version(struct repository *repository,
                                             const struct package *package, const char *name);

/* Fills an empty configuration. The template's version may be NULL, here and below. */
bool packages_start(struct config *config, const char *target, const char *template_name,
                    const char *version);
bool packages_set_target(struct config *config, const char *target);
bool packages_set_template(struct config *config, const char *template_name, const char *version);

bool packages_add(struct config *config, const char *package);
bool packages_remove(struct config *config, const char *package);
/* Keeps the user's values where the new version has such an option, and the value is legal. */
bool packages_set_version(struct config *config, const char *package, const char *version);

/* Reads a fragment, or a whole savefile, on top of the configuration. */
bool packages_import(struct config *config, const char *path);

#endif
