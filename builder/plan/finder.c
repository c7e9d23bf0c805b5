#include "builder/plan/finder.h"

#include <stdlib.h>

#include "support/path.h"

void finder_watch(struct finder *finder, const char *path)
{
    vector_push(finder->arena, &finder->watched, path);
}

struct directory_entries finder_list(struct finder *finder, const char *directory)
{
    struct directory_entries *entries = table_get(&finder->listings, directory);
    if (entries)
        return *entries;
    entries = arena_new(finder->arena, struct directory_entries);
    finder_watch(finder, directory);
    directory_list(finder->arena, directory, entries);
    table_put(finder->arena, &finder->listings, directory, entries);
    return *entries;
}

static int compare_with_entry(const void *name, const void *entry)
{
    return strcmp(name, ((const struct directory_entry *)entry)->name);
}

static const struct directory_entry *find_name(struct finder *finder, const char *directory,
                                               const char *name)
{
    static const struct directory_entry parent = {"..", .is_directory = true};
    if (text_equal(name, parent.name))
        return &parent;
    struct directory_entries entries = finder_list(finder, directory);
    return entries.count
               ? bsearch(name, entries.at, entries.count, sizeof *entries.at, compare_with_entry)
               : NULL;
}

const struct directory_entry *finder_find(struct finder *finder, const char *directory,
                                          const char *path)
{
    for (const char *slash; (slash = strchr(path, '/')); path = slash + 1) {
        const char *name = arena_copy_part(finder->arena, path, (size_t)(slash - path));
        const struct directory_entry *entry = find_name(finder, directory, name);
        if (!entry || !entry->is_directory)
            return NULL;
        directory = path_join(finder->arena, directory, name);
    }
    return find_name(finder, directory, path);
}
