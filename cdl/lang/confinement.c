/*
 * Which files a package may have read as CDL. With procs of its own it could make sense of any
 * file, and copy a secret from it into the savefile.
 */
#include "cdl/lang/reader.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

/* The usual case, which takes far fewer system calls than resolving whole paths. */
static bool is_plainly_own(const struct package_version *version, const char *path)
{
    size_t top = strlen(version->path), length = strlen(path);
    char part[PATH_MAX];
    if (length >= sizeof part || !text_ends_with(path, ".cdl") ||
        !path_is_within(path, version->path) || !path_stays_below(path + top + 1))
        return false;
    memcpy(part, path, length + 1);
    for (char *end = part + length; end > part + top; end = strrchr(part, '/')) {
        struct stat status;
        *end = '\0';
        if (lstat(part, &status) != 0 || S_ISLNK(status.st_mode))
            return false;
    }
    return true;
}

static bool is_cdl_within(const char *path, const char *directory)
{
    char real[PATH_MAX];
    return realpath(path, real) && text_ends_with(real, ".cdl") && file_is_within(real, directory);
}

/* A record could name the user's home as its package's directory. */
static bool has_own_directory(const struct package_version *version)
{
    return is_cdl_within(version->script, version->path) &&
           !file_is_within(version->root, version->path);
}

static bool may_read(const struct catalog *catalog, const struct package_version *version,
                     const char *path)
{
    if (script_host_is_trusted(catalog->host) || is_plainly_own(version, path))
        return true;
    FOR_EACH (root, catalog->repository->roots)
        if (source_is_within(path, *root) || is_cdl_within(path, *root))
            return true;
    return (file_is_within(path, version->path) && has_own_directory(version)) ||
           is_cdl_within(path, catalog->savefile_directory);
}

bool check_may_read(const struct catalog *catalog, const struct package_version *version,
                    const char *path, struct place named_at)
{
    if (may_read(catalog, version, path))
        return true;
    report_error(catalog->diagnostics, named_at,
                 "the script %s leads out of its package and the repositories", path);
    return report_hint(catalog->diagnostics,
                       "move it there, or to a .cdl file below the savefile's folder; or give "
                       "--trust-scripts");
}
