/* A version of a package that `patch` lines apply to. It is read and built from a patched copy. */
#ifndef REPOSITORY_PATCH_PATCHED_VERSION_H
#define REPOSITORY_PATCH_PATCHED_VERSION_H

#include "repository/database/repository.h"

/*
 * Call it before reading a version's files. If the package has patches, it brings the copy up to
 * date, once, and points the version's root, path and script there. False after an error.
 */
bool version_apply_patches(struct repository *repository, const struct package_version *version);

/* Where the version lies in its repository, whether or not it is patched. */
static inline const char *version_original_path(const struct package_version *version)
{
    return version->original ? version->original->path : version->path;
}

#endif
