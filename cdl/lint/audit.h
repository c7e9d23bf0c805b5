/* Mistakes in packages, found without a user's configuration. */
#ifndef CDL_LINT_AUDIT_H
#define CDL_LINT_AUDIT_H

#include "cdl/lang/catalog.h"
#include "cdl/lint/finding.h"

struct audited_versions {
    VECTOR_OF(const struct package_version *);
};

/*
 * Checks these versions against the rest of the repository, and loads each into a configuration.
 * An error is what stops a package from loading or building, or gives a wrong value; a warning is
 * what is only unlikely to be meant. Nothing is reported, and the findings live in the arena.
 */
struct lint_findings audit_versions(struct catalog *catalog, struct audited_versions versions,
                                    struct arena *arena);

/* The same for every version of every package. A clash is reported for one package of the two. */
struct lint_findings audit_repository(struct catalog *catalog, struct arena *arena);

#endif
