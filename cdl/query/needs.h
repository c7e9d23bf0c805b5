/* Working out which other packages a package needs. */
#ifndef CDL_QUERY_NEEDS_H
#define CDL_QUERY_NEEDS_H

#include "cdl/lang/catalog.h"
#include "repository/meta/need.h"

/*
 * The hosts of a version's ABIs, what its package.meta `depends` on, and the packages behind the
 * names in its cdl_package's `parent` and `requires`. Only a bare name, or names joined by &&,
 * count there, and only a name that exactly one package of the catalog's repository defines.
 *
 * A package is listed again only with other conditions. The catalog owns the result. False if the
 * CDL or package.meta has errors, which have been reported; `needs` then holds what was found.
 */
bool needs_of(struct catalog *catalog, const struct package_version *version, struct needs *needs);

#endif
