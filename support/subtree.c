#include "support/subtree.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/path.h"

static bool walk(const char *directory, const char *relative, subtree_visitor *visit, void *data)
{
    struct arena arena = {0};
    struct directory_entries entries;
    bool fine = directory_list(&arena, directory, &entries);
    for (size_t i = 0; fine && i < entries.count; i++) {
        const struct directory_entry *found = &entries.at[i];
        struct subtree_entry entry = {
            .arena = &arena,
            .path = path_join(&arena, directory, found->name),
            .relative = path_join(&arena, relative, found->name),
            .name = found->name,
            .is_directory = found->is_directory && !found->is_link,
            .is_link = found->is_link,
        };
        enum walk next = visit(data, &entry);
        if (next == WALK_ON && entry.is_directory)
            fine = walk(entry.path, entry.relative, visit, data);
        else
            fine = next != WALK_FAILED;
    }
    arena_free(&arena);
    return fine;
}

bool subtree_walk(const char *root, subtree_visitor *visit, void *data)
{
    return walk(root, "", visit, data);
}

static enum walk remove_entry(void *data, const struct subtree_entry *entry)
{
    (void)data;
    bool removed = entry->is_directory ? subtree_remove(entry->path) : unlink(entry->path) == 0;
    return removed ? WALK_PAST : WALK_FAILED;
}

bool subtree_remove(const char *path)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno == ENOENT;
    if (!S_ISDIR(status.st_mode))
        return unlink(path) == 0;
    if ((status.st_mode & S_IRWXU) != S_IRWXU)
        (void)chmod(path, S_IRWXU);
    return subtree_walk(path, remove_entry, NULL) && rmdir(path) == 0;
}

static bool copy_file(const char *from, const char *to, mode_t mode)
{
    int source = file_open(from);
    if (source < 0)
        return false;
    int copy = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, (mode & 0777) | S_IWUSR);
    return file_close_after(source,
                            copy >= 0 && file_close_after(copy, file_copy_rest(source, copy)));
}

static enum walk copy_entry(void *destination, const struct subtree_entry *entry)
{
    const char *to = path_join(entry->arena, destination, entry->name);
    if (!entry->is_link)
        return subtree_copy(entry->path, to) ? WALK_PAST : WALK_FAILED;
    const char *target = file_link_target(entry->arena, entry->path);
    return target && symlink(target, to) == 0 ? WALK_PAST : WALK_FAILED;
}

bool subtree_copy(const char *from, const char *to)
{
    struct stat status;
    if (stat(from, &status) != 0)
        return false;
    if (S_ISDIR(status.st_mode))
        return mkdir(to, 0777) == 0 && subtree_walk(from, copy_entry, (void *)to);
    if (S_ISREG(status.st_mode))
        return copy_file(from, to, status.st_mode);
    errno = ENOTSUP;
    return false;
}

const char *subtree_make_temporary(struct arena *arena, struct diagnostics *diagnostics)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    const char *made = mkdtemp(path_join(arena, parent, "cdlkit-XXXXXX"));
    if (!made)
        report_errno(diagnostics, "make a temporary directory", parent);
    return made;
}
