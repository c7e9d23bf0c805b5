#include "support/path.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/text.h"

char *path_join(struct arena *arena, const char *directory, const char *name)
{
    size_t length = strlen(directory);
    size_t name_size = strlen(name) + 1;
    char *path = arena_allocate(arena, length + 1 + name_size);
    memcpy(path, directory, length + 1);
    if (length && directory[length - 1] != '/')
        path[length++] = '/';
    memcpy(path + length, name, name_size);
    return path;
}

const char *path_from(struct arena *arena, const char *directory, const char *name)
{
    return *name == '/' ? name : path_join(arena, directory, name);
}

const char *path_expand_home(struct arena *arena, const char *path)
{
    const char *home = path[0] == '~' && (!path[1] || path[1] == '/') ? getenv("HOME") : NULL;
    return home && *home ? text_concatenate(arena, home, path + 1) : path;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_directory(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return arena_copy(arena, ".");
    return arena_copy_part(arena, path, slash == path ? 1 : (size_t)(slash - path));
}

char *path_tidy(struct arena *arena, const char *path)
{
    char *tidy = arena_allocate(arena, strlen(path) + 2);
    char *end = tidy;
    if (*path == '/')
        *end++ = '/';
    while (*path) {
        size_t length = strcspn(path, "/");
        if (length > 1 || (length == 1 && *path != '.')) {
            if (end > tidy && end[-1] != '/')
                *end++ = '/';
            end = mempcpy(end, path, length);
        }
        path += length + (path[length] == '/');
    }
    if (end == tidy)
        *end = '.';
    return tidy;
}

char *path_collapse(struct arena *arena, const char *path)
{
    char *tidy = path_tidy(arena, path);
    if (!strstr(tidy, "/.."))
        return tidy;
    struct words parts = words_split_at(arena, tidy, '/'), kept = {0};
    FOR_EACH (part, parts) {
        const char *last = kept.count ? kept.at[kept.count - 1] : "..";
        if (!text_equal(*part, "..") || text_equal(last, ".."))
            vector_push(arena, &kept, *part);
        else if (*last)
            kept.count--;
    }
    vector_push(arena, &kept, kept.count ? "" : ".");
    return path_tidy(arena, words_join(arena, kept, "/"));
}

char *path_absolute(struct arena *arena, const char *path)
{
    char current[PATH_MAX];
    if (*path != '/' && getcwd(current, sizeof current))
        path = path_join(arena, current, path);
    return path_tidy(arena, path);
}

char *path_list_absolute(struct arena *arena, const char *list)
{
    struct words entries = words_split_at(arena, list, ':');
    FOR_EACH (entry, entries)
        *entry = path_absolute(arena, *entry);
    return words_join(arena, entries, ":");
}

bool path_is_within(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    return strncmp(path, directory, length) == 0 &&
           (!path[length] || path[length] == '/' || text_equal(directory, "/"));
}

bool path_stays_below(const char *path)
{
    return *path != '/' && !path_is_within(path, "..") && !strstr(path, "/../") &&
           !text_ends_with(path, "/..");
}

bool path_climbs_out(const char *path)
{
    int depth = 0;
    while (*path && depth >= 0) {
        struct span part = {path, strcspn(path, "/")};
        depth += span_is(part, "..") ? -1 : part.length && !span_is(part, ".");
        path += part.length + (path[part.length] == '/');
    }
    return depth < 0;
}

char *path_of_program(struct arena *arena)
{
    char path[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", path, sizeof path);
    return length > 0 ? arena_copy_part(arena, path, (size_t)length) : NULL;
}
