#include "repository/transaction/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/files.h"

/* The last holder removes the file, and a lock on a removed file keeps nobody out. */
static bool is_still_named(int descriptor, const char *path)
{
    struct stat held;
    struct stat named;
    return fstat(descriptor, &held) == 0 && lstat(path, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static int open_lock_file(const char *path)
{
    int descriptor = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor >= 0 || errno != EACCES)
        return descriptor;
    /* It may be another user's. Only NFS needs it open for writing. */
    descriptor = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    errno = EACCES;
    return descriptor;
}

bool lock_take(struct lock *lock, const char *path, struct diagnostics *diagnostics)
{
    bool has_waited = false;
    for (;;) {
        int descriptor = open_lock_file(path);
        if (descriptor < 0)
            return report_errno(diagnostics, "lock the repository", path);
        bool locked = flock(descriptor, LOCK_EX | LOCK_NB) == 0;
        if (!locked && errno == EWOULDBLOCK) {
            if (!has_waited)
                report_warning(diagnostics, NOWHERE,
                               "waiting for another command, which holds the lock %s", path);
            has_waited = true;
            locked = flock(descriptor, LOCK_EX) == 0;
        }
        if (locked && is_still_named(descriptor, path)) {
            *lock = (struct lock){path, descriptor};
            return true;
        }
        if (!file_close_after(descriptor, locked))
            return report_errno(diagnostics, "lock the repository", path);
    }
}

void lock_release(struct lock *lock)
{
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->descriptor);
    lock->path = NULL;
}

bool lock_is_held(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    return descriptor >= 0 &&
           file_close_after(descriptor, flock(descriptor, LOCK_SH | LOCK_NB) != 0);
}
