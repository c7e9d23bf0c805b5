#include "repository/transaction/relocate.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "support/path.h"
#include "support/subtree.h"

bool relocate_error_may_pass(int cause)
{
    return cause == ENOSPC || cause == EDQUOT || cause == EIO || cause == ENOMEM ||
           cause == EMFILE || cause == ENFILE;
}

/* Only root may give a file away, and some file systems have no modes. */
bool relocate_imitate(const char *path, const struct stat *model)
{
    uid_t owner = geteuid() == 0 ? model->st_uid : (uid_t)-1;
    return (lchown(path, owner, model->st_gid) == 0 || !relocate_error_may_pass(errno)) &&
           (S_ISLNK(model->st_mode) || chmod(path, model->st_mode & 07777) == 0 ||
            !relocate_error_may_pass(errno));
}

static void keep_times(const char *path, const struct stat *model)
{
    (void)utimensat(AT_FDCWD, path, (struct timespec[]){model->st_atim, model->st_mtim},
                    AT_SYMLINK_NOFOLLOW);
}

static enum walk move_entry(void *to, const struct subtree_entry *entry)
{
    return relocate_move(entry->path, path_join(entry->arena, to, entry->name)) ? WALK_PAST
                                                                                : WALK_FAILED;
}

bool relocate_move(const char *from, const char *to)
{
    struct stat source;
    struct stat existing;
    if (lstat(from, &source) != 0)
        return false;
    bool is_new = lstat(to, &existing) != 0;
    if (is_new) {
        if (rename(from, to) == 0)
            return true;
        if (errno != EXDEV || !S_ISDIR(source.st_mode) || mkdir(to, source.st_mode & 07777) != 0 ||
            !relocate_imitate(to, &source))
            return false;
    } else if (!S_ISDIR(source.st_mode) || !S_ISDIR(existing.st_mode)) {
        errno = EEXIST;
        return false;
    }
    if (!subtree_walk(from, move_entry, (void *)to))
        return false;
    if (is_new)
        keep_times(to, &source);
    return rmdir(from) == 0;
}

struct copy {
    const char *to;
    enum relocate_files how;
};

static enum walk copy_entry(void *data, const struct subtree_entry *entry)
{
    const struct copy *copy = data;
    return relocate_copy(entry->path, path_join(entry->arena, copy->to, entry->name), copy->how)
               ? WALK_PAST
               : WALK_FAILED;
}

static bool copy_content(const char *from, const char *to, mode_t mode, enum relocate_files how)
{
    if (S_ISDIR(mode))
        return mkdir(to, S_IRWXU) == 0 && subtree_walk(from, copy_entry, &(struct copy){to, how});
    if (S_ISREG(mode))
        return subtree_copy(from, to);
    if (!S_ISLNK(mode))
        return mknod(to, mode, 0) == 0; /* a pipe or a socket */
    struct arena arena = {0};
    const char *target = file_link_target(&arena, from);
    bool made = target && symlink(target, to) == 0;
    arena_free(&arena);
    return made;
}

bool relocate_copy(const char *from, const char *to, enum relocate_files how)
{
    struct stat source;
    if (lstat(from, &source) != 0)
        return false;
    if (how == RELOCATE_HARD_LINKS && !S_ISDIR(source.st_mode) &&
        linkat(AT_FDCWD, from, AT_FDCWD, to, 0) == 0)
        return true;
    if (!copy_content(from, to, source.st_mode, how))
        return false;
    keep_times(to, &source);
    return relocate_imitate(to, &source);
}
