#include "repository/patch/patched_version.h"

#include <errno.h>

#include "repository/patch/package_copy.h"
#include "repository/patch/patch_file.h"
#include "support/digest.h"
#include "support/path.h"
#include "support/source.h"
#include "support/subtree.h"

/* Each list of patches gets its own copy, so that the variants of a project can differ. */
static const char *choose_root(struct repository *repository, const struct package_version *version)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_text(&digester, version->path);
    FOR_EACH (patch, version->package->patches)
        digester_add_text(&digester, patch->path);
    return arena_format(&repository->arena, "%s/%.12s", repository->patched_copies,
                        digester_finish(&digester).text);
}

/* A checkout on Windows has CRLF in its sources, which a patch made elsewhere does not match. */
static void match_line_ends(struct arena *arena, struct package_files files, const char *patch)
{
    if (strstr(patch, "\r\n"))
        return;
    FOR_EACH (file, files)
        if (strlen(file->content.at) == file->content.length && strstr(patch, file->name))
            file->content = span_of(text_replace(arena, file->content.at, "\r\n", "\n"));
}

static bool apply_patch(struct repository *repository, const struct package_version *version,
                        const struct package_patch *patch, struct package_files *files,
                        struct arena *arena)
{
    struct diagnostics *diagnostics = repository->diagnostics;
    struct buffer text = {0};
    bool was_read = file_read_at_most(patch->path, &text, (size_t)SOURCE_LIMIT_MIB << 20) ||
                    report_error(diagnostics, patch->place, "cannot read the patch %s: %s",
                                 patch->path, strerror(errno));
    match_line_ends(arena, *files, buffer_finish(&text, arena));
    if (!was_read)
        return false;
    const char *stage = subtree_make_temporary(arena, diagnostics);
    if (!stage)
        return false;
    struct patch_file file = {
        .path = patch->path,
        .name = path_name(patch->path),
        .purpose = arena_format(arena, " to %s %s", version->package->name, version->name),
        .top = version->directory,
    };
    struct package_files unpatched = *files;
    *files = (struct package_files){0};
    bool applied = package_files_write(unpatched, stage, arena, diagnostics) &&
                   patch_file_apply(file, stage, arena, diagnostics) &&
                   package_files_read(files, stage, NULL, arena, diagnostics);
    (void)subtree_remove(stage);
    return applied;
}

static bool make_copy(struct repository *repository, const struct package_version *version,
                      struct package_copy *copy, struct words *inputs, struct arena *arena)
{
    if (!package_files_read(&copy->files, version->path, inputs, arena, repository->diagnostics))
        return false;
    FOR_EACH (patch, version->package->patches) {
        vector_push(arena, inputs, patch->path);
        if (!apply_patch(repository, version, patch, &copy->files, arena))
            return false;
    }
    FOR_EACH (file, copy->files)
        vector_push(arena, inputs,
                    arena_format(arena, "%s/%s/%s", copy->root, copy->directory, file->name));
    return package_copy_update(copy, repository->diagnostics);
}

static bool point_at_copy(struct repository *repository, struct package_version *version,
                          const char *root, struct words inputs)
{
    struct arena *arena = &repository->arena;
    const char *path = path_join(arena, root, version->directory);
    const char *script = path_join(arena, path, version->script + strlen(version->path) + 1);
    if (!file_is_regular(script))
        return report_error(repository->diagnostics, version->package->patches.at[0].place,
                            "the patches of %s remove its CDL", version->package->name);
    version->original = arena_copy_bytes(arena, version, sizeof *version);
    version->root = root;
    version->path = path;
    version->script = script;
    version->meta = NULL;
    FOR_EACH (input, inputs)
        vector_push(arena, &version->patch_inputs, arena_copy(arena, *input));
    return true;
}

bool version_apply_patches(struct repository *repository, const struct package_version *version)
{
    if (!version->package->patches.count || version->original)
        return true;
    struct arena scratch = {0};
    struct words inputs = {0};
    struct package_copy copy = {.root = choose_root(repository, version),
                                .directory = version->directory,
                                .original_root = version->root};
    struct package_version *own = (struct package_version *)version; /* the repository's */
    bool patched = make_copy(repository, version, &copy, &inputs, &scratch) &&
                   point_at_copy(repository, own, copy.root, inputs);
    arena_free(&scratch);
    return patched;
}
