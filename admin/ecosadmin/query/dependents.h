/* Which installed packages need a package. */
#ifndef ADMIN_ECOSADMIN_QUERY_DEPENDENTS_H
#define ADMIN_ECOSADMIN_QUERY_DEPENDENTS_H

#include "cdl/lang/catalog.h"

struct dependent {
    const char *package;
    const char *version;
    const char *reason; /* "requires CYGPKG_LAMP" */
};

struct dependents {
    VECTOR_OF(struct dependent);
};

/*
 * With a version, only those whose need no other version meets. Faults in their CDL are not
 * reported. The catalog owns the result.
 */
struct dependents dependents_of(struct catalog *catalog, const char *package, const char *version);

#endif
