#include "repository/patch/package_copy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/digest.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"
#include "support/subtree.h"
#include "support/table.h"

/* In a copy's root: the digest of each file as it was written, one on a line. */
#define MANIFEST ".written"

struct reading {
    struct package_files *files;
    const char *top;
    struct words *inputs;
    struct arena *arena;
    struct diagnostics *diagnostics;
};

/* A directory that is being read, and those above it. A link may lead back to one of them. */
struct ancestor {
    struct stat status;
    const struct ancestor *parent;
};

static bool read_entry(const struct reading *reading, const char *name,
                       const struct ancestor *parent);

static bool read_directory(const struct reading *reading, const char *name, const char *path,
                           const struct ancestor *self)
{
    for (const struct ancestor *above = self->parent; above; above = above->parent)
        if (above->status.st_dev == self->status.st_dev &&
            above->status.st_ino == self->status.st_ino)
            return true;
    struct directory_entries entries;
    if (!directory_list(reading->arena, path, &entries))
        return report_errno(reading->diagnostics, "read", path);
    struct words version_control = WORDS(".git", ".hg", ".svn", "CVS");
    FOR_EACH (entry, entries)
        if (!words_contain(version_control, entry->name) &&
            !read_entry(reading, path_join(reading->arena, name, entry->name), self))
            return false;
    return true;
}

static bool read_entry(const struct reading *reading, const char *name,
                       const struct ancestor *parent)
{
    const char *path = *name ? path_join(reading->arena, reading->top, name) : reading->top;
    struct ancestor self = {.parent = parent};
    if (reading->inputs)
        vector_push(reading->arena, reading->inputs, path);
    if (stat(path, &self.status) != 0) /* An editor's lock is a link to nothing. */
        return (parent && errno == ENOENT) || report_errno(reading->diagnostics, "read", path);
    if (S_ISDIR(self.status.st_mode))
        return read_directory(reading, name, path, &self);
    if (!S_ISREG(self.status.st_mode))
        return true;
    struct buffer content = {0};
    bool was_read = file_read_at_most(path, &content, (size_t)SOURCE_LIMIT_MIB << 20) ||
                    report_errno(reading->diagnostics, "read", path);
    vector_push(reading->arena, reading->files,
                (struct package_file){name, buffer_finish_span(&content, reading->arena),
                                      self.status.st_mode & S_IXUSR});
    return was_read;
}

bool package_files_read(struct package_files *files, const char *top, struct words *inputs,
                        struct arena *arena, struct diagnostics *diagnostics)
{
    return read_entry(&(struct reading){files, top, inputs, arena, diagnostics}, "", NULL);
}

static bool write_file(struct arena *arena, const struct package_file *file, const char *path,
                       mode_t mode)
{
    if (!directory_make(path_directory(arena, path)) ||
        !file_replace(path, file->content, REGENERABLE))
        return false;
    (void)chmod(path, file->is_executable ? mode | 0111 : mode); /* FAT has no modes. */
    return true;
}

bool package_files_write(struct package_files files, const char *top, struct arena *arena,
                         struct diagnostics *diagnostics)
{
    FOR_EACH (file, files) {
        const char *path = path_join(arena, top, file->name);
        if (!write_file(arena, file, path, 0644))
            return report_errno(diagnostics, "write", path);
    }
    return true;
}

struct update {
    struct arena arena;
    const struct package_copy *copy;
    struct diagnostics *diagnostics;
    struct table wanted;      /* from names to files */
    struct table directories; /* the set of those that hold a wanted file */
    struct table current;     /* the set of names that need no writing */
    struct buffer manifest;
    bool has_changed;
};

/* Makes a directory of our own, in place of any link, so that nothing is written elsewhere. */
static bool make_own_directory(const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISDIR(status.st_mode) && unlink(path) != 0)
        return false;
    return directory_make(path);
}

/* A source or a recipe may reach for a neighbour of its package, such as pkgconf/rules.mak. */
static bool link_neighbours(struct arena *arena, const struct package_copy *copy)
{
    const char *original = copy->original_root ? copy->original_root : "";
    const char *place = copy->root;
    struct words components = words_split_at(arena, copy->directory, '/');
    FOR_EACH (component, components) {
        struct directory_entries entries = {0};
        if (copy->original_root)
            (void)directory_list(arena, original, &entries);
        FOR_EACH (entry, entries) {
            const char *link = path_join(arena, place, entry->name);
            const char *target = path_join(arena, original, entry->name);
            const char *old = file_link_target(arena, link);
            if (entry->name[0] == '.' || text_equal(entry->name, *component) ||
                (old && text_equal(old, target)))
                continue;
            (void)unlink(link);
            if (symlink(target, link) != 0)
                break; /* Few packages need the links, and some file systems have none. */
        }
        original = path_join(arena, original, *component);
        place = path_join(arena, place, *component);
        if (!make_own_directory(place))
            return false;
    }
    return true;
}

static bool keep_edited_file(struct update *update, const struct subtree_entry *entry)
{
    const char *first =
        arena_format(entry->arena, "%s.edited/%s", update->copy->root, entry->relative);
    const char *kept = first;
    for (unsigned number = 2; file_name_is_taken(kept); number++)
        kept = arena_format(entry->arena, "%s.%u", first, number);
    if (!directory_make(path_directory(entry->arena, kept)) || rename(entry->path, kept) != 0)
        return false;
    report_warning(update->diagnostics, IN_FILE(entry->path),
                   "this file of a generated copy was edited; the edit is now in %s", kept);
    (void)report_hint(update->diagnostics, "edit its original instead, or a patch or a fix");
    return true;
}

static enum walk clear_outdated(void *data, const struct subtree_entry *entry)
{
    struct update *update = data;
    if (entry->is_directory) {
        update->has_changed |= !table_get(&update->directories, entry->relative);
        return WALK_ON;
    }
    const struct package_file *file = table_get(&update->wanted, entry->relative);
    struct stat status;
    if (file && lstat(entry->path, &status) == 0 && S_ISREG(status.st_mode) &&
        file_has_content(entry->path, file->content) &&
        (!file->is_executable || status.st_mode & S_IXUSR)) {
        table_add(&update->arena, &update->current, file->name);
        return WALK_ON;
    }
    update->has_changed = true;
    struct digest digest;
    bool is_edited = update->manifest.length && !entry->is_link &&
                     digest_file(DIGEST_SHA256, entry->path, &digest) &&
                     !strstr(buffer_text(&update->manifest), digest.text);
    return (is_edited ? keep_edited_file(update, entry) : unlink(entry->path) == 0) ? WALK_ON
                                                                                    : WALK_FAILED;
}

static enum walk remove_unwanted_directory(void *data, const struct subtree_entry *entry)
{
    const struct update *update = data;
    if (!entry->is_directory || table_get(&update->directories, entry->relative))
        return WALK_ON;
    return subtree_remove(entry->path) ? WALK_PAST : WALK_FAILED;
}

static void list_wanted(struct update *update)
{
    struct arena *arena = &update->arena;
    FOR_EACH (file, update->copy->files) {
        table_put(arena, &update->wanted, file->name, file);
        for (const char *name = file->name; strchr(name, '/');) {
            name = path_directory(arena, name);
            table_add(arena, &update->directories, name);
        }
    }
}

static bool write_manifest(struct update *update, const char *path)
{
    update->manifest.length = 0;
    FOR_EACH (file, update->copy->files)
        buffer_add_all(&update->manifest, digest_bytes(DIGEST_SHA256, file->content).text, "\n");
    return subtree_remove(path) && file_replace(path, buffer_span(&update->manifest), REGENERABLE);
}

static bool update_files(struct update *update)
{
    struct arena *arena = &update->arena;
    const struct package_copy *copy = update->copy;
    const char *top = path_join(arena, copy->root, copy->directory);
    const char *manifest = path_join(arena, copy->root, MANIFEST);
    (void)file_read(manifest, &update->manifest);
    list_wanted(update);
    if (!link_neighbours(arena, copy) || !subtree_walk(top, clear_outdated, update))
        return false;
    if (!update->has_changed && update->current.count == copy->files.count)
        return true;
    /* The manifest comes first, so that what an interrupted update wrote is not taken for edits. */
    if (!subtree_walk(top, remove_unwanted_directory, update) || !write_manifest(update, manifest))
        return false;
    FOR_EACH (file, copy->files)
        if (!table_get(&update->current, file->name) &&
            !write_file(arena, file, path_join(arena, top, file->name), 0444))
            return false;
    return true;
}

bool package_copy_update(const struct package_copy *copy, struct diagnostics *diagnostics)
{
    if (!path_stays_below(copy->directory))
        return report_error(diagnostics, NOWHERE,
                            "cannot copy the package in %s, which leads out of its repository",
                            copy->directory);
    int root =
        make_own_directory(copy->root) ? open(copy->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (root < 0)
        return report_errno(diagnostics, "create", copy->root);
    (void)flock(root, LOCK_EX); /* Builds that run side by side may share a copy. */
    struct update update = {.copy = copy, .diagnostics = diagnostics};
    bool updated = update_files(&update) || report_errno(diagnostics, "update", copy->root);
    buffer_free(&update.manifest);
    arena_free(&update.arena);
    close(root);
    return updated;
}
