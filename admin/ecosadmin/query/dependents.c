#include "admin/ecosadmin/query/dependents.h"

#include "cdl/query/needs.h"
#include "repository/meta/abi.h"

static bool is_met_only_by(struct catalog *catalog, const struct need *need, const char *name)
{
    const struct package *package = repository_package(catalog->repository, need->package);
    if (!package)
        return false;
    FOR_EACH (version, package->versions) {
        struct words provided =
            abi_provided_names(&catalog->arena, repository_meta(catalog->repository, *version));
        if (need_is_met_by(need, (*version)->name, provided) != text_equal((*version)->name, name))
            return false;
    }
    return true;
}

static const char *find_reason(struct catalog *catalog, const struct package_version *user,
                               const char *package, const char *version)
{
    struct needs needs;
    (void)needs_of(catalog, user, &needs);
    FOR_EACH (need, needs)
        if (text_equal(need->package, package) &&
            (!version || is_met_only_by(catalog, need, version)))
            return need->reason;
    return NULL;
}

struct dependents dependents_of(struct catalog *catalog, const char *package, const char *version)
{
    struct dependents found = {0};
    struct capture capture;
    capture_begin(&capture, &catalog->arena, catalog->diagnostics);
    struct packages packages = repository_packages(catalog->repository);
    FOR_EACH (other, packages) {
        FOR_EACH (user, (*other)->versions) {
            const char *reason = find_reason(catalog, *user, package, version);
            if (reason)
                vector_push(&catalog->arena, &found,
                            (struct dependent){(*other)->name, (*user)->name, reason});
        }
    }
    capture_end(&capture);
    return found;
}
