/* Which package's files lie where, so that a change to one never reaches another's. */
#include "repository/change/change_internal.h"

#include <limits.h>
#include <stdlib.h>

#include "repository/database/repository.h"
#include "support/files.h"
#include "support/path.h"

static const char *resolve(struct arena *arena, const char *path)
{
    char resolved[PATH_MAX];
    if (realpath(path, resolved))
        return arena_copy(arena, resolved);
    if (!strchr(path, '/'))
        return path_absolute(arena, path);
    return path_join(arena, resolve(arena, path_directory(arena, path)), path_name(path));
}

const char *change_resolve(const struct change *change, const char *relative)
{
    return resolve(change->context.arena,
                   path_tidy(change->context.arena, change_path(change, relative)));
}

void change_list_claims(struct change *change)
{
    struct arena *arena = change->context.arena;
    /* A later entry of the search path may lie inside the first, or lead into it. */
    FOR_EACH (layer, change->inventory.layers) {
        FOR_EACH (package, (*layer)->records.packages) {
            if (!(*package)->directory)
                continue;
            const char *path = path_join(arena, (*layer)->root, (*package)->directory);
            const char *place = resolve(arena, path_tidy(arena, path));
            /* A faulty record may name the whole repository as its directory. */
            if (!path_is_within(change->real_root, place))
                vector_push(arena, &change->claims, (struct claim){*package, place});
        }
    }
}

const char *change_link_into(const struct change *change, const char *place, const char *leaving)
{
    struct arena *arena = change->context.arena;
    FOR_EACH (claim, change->claims) {
        struct directory_entries entries;
        if ((leaving && text_equal(claim->package->name, leaving)) ||
            !directory_list(arena, claim->place, &entries))
            continue;
        FOR_EACH (entry, entries)
            if (entry->is_link && entry->is_directory && !repository_ignores(entry->name) &&
                path_is_within(resolve(arena, path_join(arena, claim->place, entry->name)), place))
                return arena_format(arena, "%s %s is a link to them", claim->package->name,
                                    entry->name);
    }
    return NULL;
}

const struct package_record *change_enclosing_package(const struct change *change,
                                                      const struct package_record *package,
                                                      const char *place)
{
    struct arena *arena = change->context.arena;
    FOR_EACH (claim, change->claims) {
        size_t length = strlen(claim->place);
        if (!path_is_within(place, claim->place) || !place[length] || !claim->package->script ||
            text_equal(claim->package->name, package->name))
            continue;
        length += 1 + strcspn(place + length + 1, "/");
        if (package_find_script(arena, arena_copy_part(arena, place, length),
                                claim->package->script))
            return claim->package;
    }
    return NULL;
}

const struct package_record *change_other_package_at(const struct change *change,
                                                     const struct package_record *package,
                                                     const char *place, bool or_below)
{
    FOR_EACH (claim, change->claims)
        if ((or_below ? path_is_within(claim->place, place) : text_equal(claim->place, place)) &&
            !text_equal(claim->package->name, package->name))
            return claim->package;
    return NULL;
}

bool change_check_inside(struct change *change, const char *relative)
{
    const char *parent = change_resolve(change, path_directory(change->context.arena, relative));
    return path_is_within(parent, change->real_root) ||
           report_error(change->context.diagnostics, NOWHERE,
                        "cannot change %s: a link leads out of the repository, to %s", relative,
                        parent);
}

bool change_check_version_place(struct change *change, const struct package_record *package,
                                const char *directory)
{
    struct arena *arena = change->context.arena;
    const char *parent = change_resolve(change, path_directory(arena, directory));
    if (!change_check_inside(change, directory))
        return false;
    const struct package_record *other = change_enclosing_package(change, package, parent);
    if (!other)
        other = change_other_package_at(change, package,
                                        path_join(arena, parent, path_name(directory)), true);
    return !other || report_error(change->context.diagnostics, package->place,
                                  "package %s is refused: %s overlaps the files of %s, in %s",
                                  package->name, directory, other->name, other->directory);
}
