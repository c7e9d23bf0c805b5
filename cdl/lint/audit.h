/* Faults in a whole repository's CDL, found without a user's configuration. */
#ifndef CDL_LINT_AUDIT_H
#define CDL_LINT_AUDIT_H

#include "cdl/lang/catalog.h"
#include "repository/meta/site.h"

/*
 * Reads every version of every package. Reports to the catalog's diagnostics: as errors, what stops
 * a package from loading or building; as warnings, what is only unlikely to be meant.
 */
void audit_packages(struct catalog *catalog);

struct target_tally {
    size_t configured;
    struct words troubled; /* those left with conflicts, or that could not be configured */
};

/* Does what `ecosconfig new` does for each target, and reports each troubled one as an error. */
struct target_tally audit_targets(struct catalog *catalog, const char *template_name,
                                  const struct site *site);

/* For audit.c: reports the files that a package names and does not have. */
void audit_files(struct catalog *catalog, const struct package_definition *package);
/* For audit.c: reports wrong licence sums and ABI numbers, and the like. */
void audit_meta(struct catalog *catalog, const struct package_definition *package);

#endif
