/* The rules of package.meta and ecos.site, as a further source of conflicts. */
#ifndef CDL_POLICY_POLICY_H
#define CDL_POLICY_POLICY_H

#include "cdl/config/conflict.h"
#include "repository/meta/meta.h"
#include "repository/meta/site.h"

/* Holds a configuration, and its copies, to the rules. The site must outlive the catalog's use. */
void policy_attach(struct config *config, const struct site *site);

static inline const struct meta *loaded_meta(const struct config *config,
                                             const struct loaded_package *package)
{
    return repository_meta(config->catalog->repository, package->version);
}

/* Every file of the repository whose content, or existence, the rules depend on. */
struct words policy_files(struct config *config);

#endif
