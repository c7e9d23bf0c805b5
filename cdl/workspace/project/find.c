/* Finding the project from any folder below it. */
#include "cdl/workspace/project/project_workspace.h"

#include <sys/stat.h>
#include <unistd.h>

#include "support/files.h"
#include "support/path.h"

/* Anyone can leave a file in /tmp, and a project names commands to run. */
static bool check_owner(const char *path, const char *directory, struct diagnostics *diagnostics)
{
    struct stat link, file;
    if (lstat(path, &link) != 0 || stat(path, &file) != 0 ||
        (link.st_uid == geteuid() && file.st_uid == geteuid()))
        return true;
    report_error(diagnostics, IN_FILE(path), "this project belongs to another user");
    return report_hint(diagnostics,
                       "if you trust it, run the command in %s; for a savefile here, give --config",
                       directory);
}

bool project_find(struct arena *arena, struct diagnostics *diagnostics, const char **path,
                  const char **variant)
{
    const char *way_up = "";
    const char *tree = NULL;
    *path = NULL;
    for (const char *directory = path_absolute(arena, ".");;) {
        if (file_name_is_taken(path_join(arena, directory, PROJECT_FILE))) {
            *path = path_join(arena, way_up, PROJECT_FILE);
            const char *trees = path_join(arena, directory, PROJECT_BUILD_FOLDER);
            if (tree && text_equal(path_directory(arena, tree), trees))
                *variant = path_name(tree);
            return !*way_up || check_owner(*path, directory, diagnostics);
        }
        if (file_is_directory(path_join(arena, directory, VARIANT_STATE_FOLDER)))
            tree = directory;
        else if (file_name_is_taken(path_join(arena, directory, "ecos.ecc")))
            return true;
        const char *parent = path_directory(arena, directory);
        if (*parent != '/' || text_equal(parent, directory))
            return true;
        directory = parent;
        way_up = path_join(arena, way_up, "..");
    }
}
