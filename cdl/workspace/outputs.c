/* Keeping reports and exports from replacing what a configuration is made from. */
#include "cdl/workspace/workspace.h"

#include <limits.h>
#include <stdlib.h>

#include "cdl/project/project.h"
#include "support/files.h"
#include "support/path.h"

/* The absolute path with links resolved. The file itself need not exist. */
static const char *resolve(struct arena *arena, const char *path)
{
    char resolved[PATH_MAX];
    if (realpath(path, resolved))
        return arena_copy(arena, resolved);
    return realpath(path_directory(arena, path), resolved)
               ? path_join(arena, resolved, path_name(path))
               : path_absolute(arena, path);
}

static bool lies_in(struct arena *arena, const char *resolved, const char *root, const char *name)
{
    return path_is_within(resolved, resolve(arena, path_from(arena, root, name)));
}

static bool belongs_to_layer(struct arena *arena, const char *resolved, const struct layer *layer)
{
    static const char *const names[] = {"ecos.db", "classes", "pkgconf", "templates"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (lies_in(arena, resolved, layer->root, names[i]))
            return true;
    FOR_EACH (package, layer->database.packages)
        if ((*package)->directory && lies_in(arena, resolved, layer->root, (*package)->directory))
            return true;
    return false;
}

/* Returns what the file is, or NULL if it is no input. */
static const char *describe_input(const struct workspace *workspace, const char *path,
                                  enum output_kind kind, struct arena *arena)
{
    const char *resolved = resolve(arena, path);
    if (text_equal(resolved, resolve(arena, workspace->path)))
        return "the file that holds the configuration";
    FOR_EACH (input, workspace->inputs)
        if (text_equal(resolved, resolve(arena, *input)))
            return "a file that this command reads";
    if (text_equal(path_name(resolved), PROJECT_FILE))
        return "the file that makes a folder a project";
    if (!file_exists(resolved))
        return NULL;
    if (text_starts_with(resolved,
                         text_concatenate(arena, resolve(arena, workspace->path), ".bak")))
        return "a backup of the configuration";
    /* A package's script may also lie below the savefile's folder. */
    if (text_ends_with(resolved, ".cdl"))
        return "a CDL script";
    /* Exporting is how the templates and the boards' fragments in a repository are renewed. */
    bool is_fragment = text_ends_with(resolved, ".ecm") || text_ends_with(resolved, ".ect");
    if (!workspace->repository || (kind == OUTPUT_FRAGMENT && is_fragment))
        return NULL;
    FOR_EACH (layer, workspace->repository->layers)
        if (belongs_to_layer(arena, resolved, layer))
            return "a file of the repository";
    return NULL;
}

bool workspace_check_output(const struct workspace *workspace, const char *path,
                            enum output_kind kind)
{
    struct arena arena = {0};
    const char *input = describe_input(workspace, path, kind, &arena);
    arena_free(&arena);
    if (!input)
        return true;
    report_error(workspace->diagnostics, IN_FILE(path), "the output would overwrite %s", input);
    return report_hint(workspace->diagnostics, "name another file to write");
}
