/* The files that tasks read. A job looks at each only once, so it never sees two versions. */
#include "builder/cache/cache.h"

#include <errno.h>

enum { DEEPEST_DIRECTORY = 32 };

static struct known_file *look_at(struct cache *cache, const char *name, const char *path)
{
    struct known_file *file = arena_new(cache->arena, struct known_file);
    *file = (struct known_file){.name = name, .path = path, .stamp = STAMP_ABSENT};
    if (stat(path, &file->status) == 0)
        file->stamp = file_stamp_of(cache->arena, &file->status);
    else
        file->status = (struct stat){0};
    /* A name and a path are one text only where they mean the same. */
    table_put(cache->arena, &cache->files, name, file);
    if (*path == '/')
        table_put(cache->arena, &cache->files, path, file);
    return file;
}

struct known_file *file_named(struct cache *cache, const char *name)
{
    struct known_file *file = table_get(&cache->files, name);
    return file ? file : file_at(cache, local_path(cache, name));
}

struct known_file *file_at(struct cache *cache, const char *path)
{
    struct known_file *file = *path == '$' ? NULL : table_get(&cache->files, path);
    if (file)
        return file;
    const char *name = portable_path(cache, path);
    file = table_get(&cache->files, name);
    return file ? file : look_at(cache, name, path);
}

void files_forget(struct cache *cache)
{
    cache->files = (struct table){0};
}

bool file_content(struct cache *cache, const struct known_file *file, struct buffer *content)
{
    content->length = 0;
    return S_ISREG(file->status.st_mode) && file_read(file->path, content) &&
           text_equal(file_stamp(cache->arena, file->path), file->stamp);
}

static const char *digest_text(struct cache *cache, struct span bytes)
{
    return arena_copy(cache->arena, digest_bytes(DIGEST_SHA256, bytes).text);
}

static void examine_content(struct cache *cache, struct known_file *file)
{
    struct buffer content = {0};
    if (file_content(cache, file, &content)) {
        struct span bytes = {buffer_text(&content), content.length};
        enum relocation relocation = relocation_of(cache, file->path, bytes);
        file->digest = digest_text(cache, bytes);
        file->value = file->digest;
        if (relocation)
            file->value = digest_text(
                cache, span_of(arena_format(cache->arena, "relocated %s",
                                            portable_text(cache, bytes.at, relocation))));
    }
    buffer_free(&content);
}

const char *file_value(struct cache *cache, struct known_file *file)
{
    if (file->value)
        return file->value;
    file->digest = "";
    /* What cannot be pinned down gets a value that no other build will have. */
    file->value = known_to_exist(file) ? cache->directory : ABSENT;
    if (S_ISREG(file->status.st_mode)) {
        examine_content(cache, file);
    } else if (S_ISDIR(file->status.st_mode)) {
        file->digest = file_state_now(cache->arena, file->path).digest;
        file->value = arena_format(cache->arena, "directory %s", file->digest);
    } else if (S_ISCHR(file->status.st_mode) && text_equal(file->path, "/dev/null")) {
        file->value = "empty";
    }
    return file->value;
}

struct file_state file_recorded(struct cache *cache, struct known_file *file)
{
    file_value(cache, file);
    return (struct file_state){file->path, file->stamp, file->digest};
}

static bool is_bookkeeping(const char *directory, const char *name)
{
    static const char *const built[] = {".job", ".deps", ".o.d"};
    if (name_is_bookkeeping(name))
        return true;
    for (size_t i = 0; *directory != '/' && i < COUNT_OF(built); i++)
        if (text_ends_with(name, built[i]) || text_equal(name, "makefile"))
            return true;
    return false;
}

static bool list(struct cache *cache, const char *directory, struct known_files *files, int depth)
{
    struct directory_entries entries;
    if (!directory_list(cache->arena, directory, &entries))
        return errno == ENOENT;
    FOR_EACH (entry, entries) {
        const char *path = path_join(cache->arena, directory, entry->name);
        if (is_bookkeeping(directory, entry->name))
            continue;
        if (!entry->is_directory)
            vector_push(cache->arena, files, file_at(cache, path));
        else if (depth == DEEPEST_DIRECTORY || !list(cache, path, files, depth + 1))
            return false;
    }
    return true;
}

bool files_list(struct cache *cache, const char *directory, struct known_files *files)
{
    return list(cache, directory, files, 0);
}
