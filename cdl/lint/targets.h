/* Configuring every target from one reading of the repository. */
#ifndef CDL_LINT_TARGETS_H
#define CDL_LINT_TARGETS_H

#include "cdl/lang/catalog.h"
#include "repository/meta/site.h"

struct target_tally {
    size_t configured;
    struct words troubled; /* those left with conflicts, or that could not be configured */
};

/* Does what `ecosconfig new` does for each target, and reports each troubled one as an error. */
struct target_tally audit_targets(struct catalog *catalog, const char *template_name,
                                  const struct site *site);

#endif
