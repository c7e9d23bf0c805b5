/* Following `renamed OLD NEW` in the package.meta of loaded packages. */
#ifndef CDL_CONFIG_RENAMES_H
#define CDL_CONFIG_RENAMES_H

#include "cdl/config/config.h"

/* The loaded entity that an old name now stands for, or NULL. */
struct entity *config_find_renamed(const struct config *config, const char *name);

#endif
