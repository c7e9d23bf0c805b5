/* Faults in what a package.meta declares. */
#include "cdl/lint/audit.h"

#include "repository/meta/abi.h"
#include "repository/meta/license.h"

static bool defines_interface(const struct package_definition *package, const char *name)
{
    FOR_EACH (entity, package->entities)
        if ((*entity)->kind == KIND_INTERFACE && text_equal((*entity)->name->text, name))
            return true;
    return false;
}

void audit_meta(struct catalog *catalog, const struct package_definition *package)
{
    const struct meta *meta = repository_meta(catalog->repository, package->version);
    abi_check(&catalog->arena, meta, catalog->diagnostics);
    license_check(&catalog->arena, meta, catalog->diagnostics);
    abi_warn_of_missing_hosts(catalog->repository, meta, (struct metas){0});
    FOR_EACH (declared, meta->virtuals)
        if (!defines_interface(package, declared->name))
            report_error(catalog->diagnostics, declared->place,
                         "%s declares %s virtual, but its CDL defines no such interface",
                         meta->package, declared->name);
}
