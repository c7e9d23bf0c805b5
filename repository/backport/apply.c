/* Making a patched copy of a backport's source. */
#include "repository/backport/backport.h"

#include <limits.h>
#include <stdlib.h>

#include "repository/epk/unpack.h"
#include "repository/patch/patch_file.h"
#include "repository/transaction/relocate.h"
#include "support/path.h"
#include "support/subtree.h"

#define PATCHES "patches"

static bool apply_patch(const struct backport *backport, const struct backport_tag *tag,
                        const char *name, const char *directory)
{
    static const char *const suffixes[] = {"", ".patch", ".diff"};
    struct arena *arena = backport->arena;
    struct patch_file patch = {.name = name,
                               .purpose = arena_format(arena, ", for the tag %s", tag->name)};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        patch.path = arena_format(arena, "%s/%s/" PATCHES "/%s%s", backport->directory, tag->source,
                                  name, suffixes[i]);
        if (file_is_regular(patch.path))
            return patch_file_apply(patch, directory, arena, backport->diagnostics);
    }
    return report_error(backport->diagnostics, tag->place, "%s/" PATCHES " has no patch %s",
                        tag->source, name);
}

struct copier {
    const char *source;
    char backport[PATH_MAX]; /* these two with links resolved */
    char copy[PATH_MAX];
};

/* Sources may share a file through a link, which would lead nowhere from the copy. */
static enum walk copy_shared_file(void *data, const struct subtree_entry *entry)
{
    const struct copier *copier = data;
    char shared[PATH_MAX];
    if (!entry->is_link || unpack_link_stays_within(copier->copy, entry->relative) ||
        !realpath(path_join(entry->arena, copier->source, entry->relative), shared) ||
        !path_is_within(shared, copier->backport) || path_is_within(copier->copy, shared))
        return WALK_ON;
    return subtree_remove(entry->path) && subtree_copy(shared, entry->path) ? WALK_ON : WALK_FAILED;
}

static bool copy_source(const struct backport *backport, const char *source, const char *copy)
{
    struct copier copier = {.source = source};
    return subtree_copy(source, copy) &&
           subtree_remove(path_join(backport->arena, copy, PATCHES)) &&
           realpath(backport->directory, copier.backport) && realpath(copy, copier.copy) &&
           subtree_walk(copy, copy_shared_file, &copier);
}

static bool make_patched_copy(const struct backport *backport, const struct backport_tag *tag,
                              const char *source, const char *copy)
{
    if (!copy_source(backport, source, copy))
        return report_errno(backport->diagnostics, "copy the source", source);
    FOR_EACH (name, tag->patches)
        if (!apply_patch(backport, tag, *name, copy))
            return false;
    return true;
}

/* Where the copy is prepared. A directory that exists is filled, since it may be someone's current
 * one. */
static const char *staging_place(struct arena *arena, const char *output)
{
    return file_is_directory(output) ? output : path_directory(arena, output);
}

static bool check_output(const struct backport *backport, const char *source, const char *output)
{
    struct arena *arena = backport->arena;
    struct directory_entries entries;
    char real_source[PATH_MAX];
    char real_parent[PATH_MAX];
    if (file_name_is_taken(output) && (!directory_list(arena, output, &entries) || entries.count)) {
        report_error(backport->diagnostics, IN_FILE(output), "it exists already");
        return report_hint(backport->diagnostics, "name a new directory, or an empty one");
    }
    if (!realpath(staging_place(arena, output), real_parent))
        return report_errno(backport->diagnostics, "create", output);
    return !realpath(source, real_source) || !path_is_within(real_parent, real_source) ||
           report_error(backport->diagnostics, IN_FILE(output),
                        "the output cannot be inside the source that it is made from");
}

bool backport_apply(const struct backport *backport, const struct backport_tag *tag,
                    const char *output)
{
    struct arena *arena = backport->arena;
    const char *source = path_join(arena, backport->directory, tag->source);
    output = path_tidy(arena, output);
    if (!file_is_directory(source))
        return report_error(backport->diagnostics, tag->place, "the backport has no directory %s",
                            tag->source);
    if (!check_output(backport, source, output))
        return false;
    char *stage = path_join(arena, staging_place(arena, output), ".backport-XXXXXX");
    if (!mkdtemp(stage))
        return report_errno(backport->diagnostics, "create", output);
    const char *copy = path_join(arena, stage, "source");
    bool made =
        make_patched_copy(backport, tag, source, copy) &&
        (relocate_move(copy, file_is_directory(output) ? path_join(arena, output, ".") : output) ||
         report_errno(backport->diagnostics, "create", output));
    (void)subtree_remove(stage);
    return made;
}
