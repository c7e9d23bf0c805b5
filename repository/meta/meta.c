#include "repository/meta/meta.h"

#include <errno.h>

#include "repository/meta/abi.h"
#include "repository/meta/meta_reader.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

static struct meta *new_meta(struct arena *arena, struct words roots, const char *package,
                             const char *version, const char *directory)
{
    struct meta *meta = arena_new(arena, struct meta);
    *meta = (struct meta){
        .package = package, .version = version, .directory = directory, .roots = roots};
    meta->path = path_join(arena, directory, META_FILE);
    return meta;
}

/* Reads the file, if there is one and no text yet. Returns what there is to report. */
static struct diagnostic_list fill_in(struct meta *meta, struct repository_context context,
                                      struct words roots, struct amendments amendments)
{
    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    bool has_file = meta->text || file_name_is_taken(meta->path);
    meta->exists = has_file || amendments.count;
    if (has_file && !meta->text)
        meta->text = meta_reader_read_text(context.arena, meta->path, context.diagnostics);
    if (meta->text)
        meta_run_text(meta, context, roots, meta->text, (struct place){meta->path, 1});
    FOR_EACH (amendment, amendments)
        meta_run_text(meta, context, roots, amendment->text, amendment->place);
    struct diagnostic_list said = capture_end(&capture);
    FOR_EACH (diagnostic, said)
        if (!meta->fault && diagnostic->severity == SEVERITY_ERROR)
            meta->fault = diagnostic;
    FOR_EACH (abi, meta->abis)
        abi_read_header(context.arena, meta, abi);
    return said;
}

const struct meta *meta_read(struct repository_context context, struct words roots,
                             const char *package, const char *version, const char *directory)
{
    struct meta *meta = new_meta(context.arena, roots, package, version, directory);
    capture_replay(fill_in(meta, context, roots, (struct amendments){0}), context.diagnostics,
                   SEVERITY_ERROR);
    return meta;
}

const struct meta *meta_reread(struct repository_context context, const struct meta *meta,
                               const char *text)
{
    struct meta *fresh =
        new_meta(context.arena, meta->roots, meta->package, meta->version, meta->directory);
    fresh->text = text;
    struct diagnostic_list said =
        fill_in(fresh, context, (struct words){0}, (struct amendments){0});
    if (fresh->fault)
        capture_replay(said, context.diagnostics, SEVERITY_ERROR);
    return fresh;
}

const char *meta_class_path(struct arena *arena, const char *root, const char *name)
{
    return arena_format(arena, "%s/classes/%s.meta", root, name);
}

/* A link to a file of the user's would bring that into a bill of materials. */
static bool is_within_reach(const struct meta *meta, const char *path)
{
    FOR_EACH (root, meta->roots)
        if (source_is_within(path, *root))
            return true;
    return file_is_within(path, meta->directory);
}

const char *meta_read_named_file(struct arena *arena, const struct meta *meta, const char *name,
                                 struct buffer *content)
{
    const char *path = path_join(arena, meta->directory, name);
    if (file_exists(path) && !is_within_reach(meta, path))
        return arena_format(arena, "%s leads out of the package and the repositories", name);
    if (file_exists(path) && !file_is_regular(path))
        return arena_format(arena, "%s is not a regular file", name);
    return file_read_at_most(path, content, (size_t)SOURCE_LIMIT_MIB << 20)
               ? NULL
               : arena_format(arena, "cannot read %s: %s", name, strerror(errno));
}

const struct meta *repository_meta(struct repository *repository,
                                   const struct package_version *version)
{
    struct package_version *own = (struct package_version *)version; /* the repository's */
    struct repository_context context = {&repository->arena, repository->host,
                                         repository->diagnostics};
    if (!own->meta) {
        const struct package *package = version->package;
        struct meta *meta =
            new_meta(context.arena, repository->roots, package->name, version->name, version->path);
        capture_replay(fill_in(meta, context, repository->roots, package->amendments),
                       context.diagnostics, SEVERITY_ERROR);
        own->meta = meta;
    }
    return own->meta;
}

const struct abi *meta_find_abi(const struct meta *meta, const char *name)
{
    FOR_EACH (abi, meta->abis)
        if (text_equal(abi->name, name))
            return abi;
    return NULL;
}

const struct abi_use *meta_find_abi_use(const struct meta *meta, const char *name)
{
    FOR_EACH (use, meta->abi_uses)
        if (text_equal(use->name, name))
            return use;
    return NULL;
}

const char *meta_latest_name(const struct meta *meta, const char *name)
{
    /* No chain is longer than the list, unless it is a cycle. */
    for (size_t step = 0; step < meta->renames.count; step++)
        FOR_EACH (rename, meta->renames)
            if (text_equal(rename->old, name))
                name = rename->fresh;
    return name;
}
