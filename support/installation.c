#include "support/installation.h"

#include "support/files.h"
#include "support/path.h"

/* The directories that may hold a file. Relative ones start at the running program's. */
struct places {
    const char *uninstalled;
    const char *configured;
    const char *moved; /* starts one level further up, at the prefix */
};

static const char *find(struct arena *arena, struct places places, const char *name,
                        struct diagnostics *diagnostics)
{
    const char *program = path_of_program(arena);
    const char *home = program ? path_directory(arena, program) : places.configured;
    const char *moved = path_join(arena, path_directory(arena, home), places.moved);
    const char *directories[] = {places.uninstalled, moved, places.configured};
    for (size_t i = 0; i < COUNT_OF(directories); i++) {
        const char *path = path_join(arena, path_from(arena, home, directories[i]), name);
        if (file_exists(path))
            return path_tidy(arena, path);
    }
    report_error(diagnostics, NOWHERE, "%s/%s is missing: cdlkit is not fully installed",
                 places.configured, name);
    return NULL;
}

const char *installed_data(struct arena *arena, const char *name, struct diagnostics *diagnostics)
{
    return find(arena, (struct places){"cdlkit-data", PKGDATADIR, "share/cdlkit"}, name,
                diagnostics);
}

const char *installed_program(struct arena *arena, const char *name,
                              struct diagnostics *diagnostics)
{
    return find(arena, (struct places){".", PKGLIBEXECDIR, "libexec/cdlkit"}, name, diagnostics);
}
