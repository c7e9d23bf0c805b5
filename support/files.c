#include "support/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/diagnostics.h"
#include "support/path.h"

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_is_regular(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool file_is_directory(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool file_is_within(const char *path, const char *directory)
{
    char real_path[PATH_MAX], real_directory[PATH_MAX];
    return realpath(path, real_path) && realpath(directory, real_directory) &&
           path_is_within(real_path, real_directory);
}

bool file_name_is_taken(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

const char *file_link_target(struct arena *arena, const char *path)
{
    char target[PATH_MAX];
    ssize_t length = readlink(path, target, sizeof target);
    return length < 0 ? NULL : arena_copy_part(arena, target, (size_t)length);
}

bool file_close_after(int descriptor, bool succeeded)
{
    int cause = errno;
    bool closed = close(descriptor) == 0;
    if (!succeeded)
        errno = cause;
    return succeeded && closed;
}

static bool names_a_stream(const char *path)
{
    return text_starts_with(path, "/dev/fd/") || text_starts_with(path, "/proc/self/fd/") ||
           (text_starts_with(path, "/dev/") && !strchr(path + strlen("/dev/"), '/'));
}

static int open_file(const char *path, struct stat *status)
{
    bool may_wait = names_a_stream(path);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | (may_wait ? 0 : O_NONBLOCK));
    if (descriptor < 0)
        return -1;
    if (fstat(descriptor, status) == 0) {
        if (may_wait || S_ISREG(status->st_mode) || S_ISDIR(status->st_mode))
            return descriptor;
        errno = ENOTREGULAR;
    }
    file_close_after(descriptor, false);
    return -1;
}

int file_open(const char *path)
{
    struct stat status;
    return open_file(path, &status);
}

static bool read_rest(int descriptor, const struct stat *status, struct buffer *content,
                      size_t limit)
{
    bool sized = S_ISREG(status->st_mode) && status->st_size > 0;
    size_t wanted = sized ? (size_t)status->st_size : 65536;
    for (size_t total = 0; total <= limit && !(sized && wanted > limit);) {
        ssize_t got = read(descriptor, buffer_reserve(content, wanted), wanted);
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0)
            return got == 0;
        content->length += (size_t)got;
        total += (size_t)got;
        if (sized && total == (size_t)status->st_size)
            return true;
    }
    errno = EFBIG;
    return false;
}

struct overlay {
    dev_t device;
    ino_t inode;
    struct span text;
};

static VECTOR(struct overlay) overlays;

void file_overlay(const char *path, struct span text)
{
    static struct arena arena;
    struct stat status;
    if (stat(path, &status) == 0)
        vector_push(&arena, &overlays, (struct overlay){status.st_dev, status.st_ino, text});
}

static struct span find_overlay(const struct stat *status)
{
    struct span text = {0};
    FOR_EACH (overlay, overlays)
        if (overlay->device == status->st_dev && overlay->inode == status->st_ino)
            text = overlay->text;
    return text;
}

bool file_read_at_most(const char *path, struct buffer *content, size_t limit)
{
    struct stat status;
    int descriptor = open_file(path, &status);
    struct span unsaved = descriptor >= 0 ? find_overlay(&status) : (struct span){0};
    if (unsaved.at) {
        buffer_reserve(content, 0);
        buffer_add_bytes(content, unsaved.at, unsaved.length);
        errno = EFBIG;
        return file_close_after(descriptor, unsaved.length <= limit);
    }
    return descriptor >= 0 &&
           file_close_after(descriptor, read_rest(descriptor, &status, content, limit));
}

bool file_read(const char *path, struct buffer *content)
{
    return file_read_at_most(path, content, SIZE_MAX);
}

char *file_text(struct arena *arena, const char *path)
{
    struct buffer content = {0};
    (void)file_read(path, &content);
    return buffer_finish(&content, arena);
}

bool file_read_rest(int descriptor, struct buffer *content)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && read_rest(descriptor, &status, content, SIZE_MAX);
}

bool file_write_all(int descriptor, const void *bytes, size_t size)
{
    const char *next = bytes;
    while (size) {
        ssize_t written = write(descriptor, next, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0)
            return false;
        next += written;
        size -= (size_t)written;
    }
    return true;
}

bool file_copy_rest(int from, int to)
{
    char chunk[65536];
    ssize_t got;
    while ((got = read(from, chunk, sizeof chunk)) > 0)
        if (!file_write_all(to, chunk, (size_t)got))
            return false;
    return got == 0;
}

static bool has_content(const char *path, struct span content)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char chunk[32768];
    size_t done = 0;
    while (done < content.length) {
        ssize_t got = read(descriptor, chunk, sizeof chunk);
        if (got <= 0 || (size_t)got > content.length - done ||
            memcmp(chunk, content.at + done, (size_t)got) != 0)
            break;
        done += (size_t)got;
    }
    close(descriptor);
    return done == content.length;
}

bool file_has_content(const char *path, struct span content)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           (size_t)status.st_size == content.length && has_content(path, content);
}

/* Closes the descriptor in any case. */
static bool fill(int descriptor, struct span content, enum durability durability)
{
    if (!file_write_all(descriptor, content.at, content.length) ||
        (durability == PRECIOUS && fsync(descriptor) != 0))
        return file_close_after(descriptor, false);
    return close(descriptor) == 0;
}

static bool write_and_rename(const char *path, struct span content, enum durability durability,
                             const struct stat *old)
{
    char temporary[PATH_MAX + 32];
    const char *name = path_name(path);
    snprintf(temporary, sizeof temporary, "%.*s.%.200s.%ld.new", (int)(name - path), path, name,
             (long)getpid());
    int descriptor = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return false;
    /* Some file systems have no modes; the content matters more. */
    if (old)
        (void)fchmod(descriptor, old->st_mode & 0777);
    if (fill(descriptor, content, durability) && rename(temporary, path) == 0)
        return true;
    int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

/* It does not wait for a pipe that nobody reads. */
static bool write_through(const char *path, struct span content)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        errno = errno == ENXIO ? ENOTREGULAR : errno;
        return false;
    }
    (void)fcntl(descriptor, F_SETFL, 0);
    return fill(descriptor, content, REGENERABLE);
}

bool file_replace(const char *path, struct span content, enum durability durability)
{
    struct stat old;
    char resolved[PATH_MAX];
    if (lstat(path, &old) != 0)
        return write_and_rename(path, content, durability, NULL);
    if (S_ISLNK(old.st_mode) && realpath(path, resolved) && lstat(resolved, &old) == 0)
        path = resolved;
    /* A pipe, a device or a dangling link cannot be renamed over without changing what it is. */
    if (!S_ISREG(old.st_mode))
        return write_through(path, content);
    if ((size_t)old.st_size == content.length && has_content(path, content))
        return true;
    /* A rename asks only the directory, and would get past the file's write protection. */
    if (durability == PRECIOUS && faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
        return false;
    return write_and_rename(path, content, durability, &old);
}

static bool make_one_directory(const char *path)
{
    if (mkdir(path, 0777) == 0)
        return true;
    int cause = errno;
    if (cause != ENOENT && file_is_directory(path))
        return true;
    errno = cause;
    return false;
}

bool directory_make(const char *path)
{
    if (make_one_directory(path))
        return true;
    if (errno != ENOENT || !strchr(path, '/'))
        return false;
    struct arena arena = {0};
    bool made = directory_make(path_directory(&arena, path)) && make_one_directory(path);
    arena_free(&arena);
    return made;
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const struct directory_entry *)a)->name,
                  ((const struct directory_entry *)b)->name);
}

static struct directory_entry describe_entry(struct arena *arena, DIR *directory,
                                             const struct dirent *found)
{
    struct directory_entry entry = {arena_copy(arena, found->d_name), found->d_type == DT_DIR,
                                    found->d_type == DT_LNK};
    struct stat status;
    if (found->d_type == DT_UNKNOWN &&
        fstatat(dirfd(directory), entry.name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
        entry.is_directory = S_ISDIR(status.st_mode);
        entry.is_link = S_ISLNK(status.st_mode);
    }
    if (entry.is_link && fstatat(dirfd(directory), entry.name, &status, 0) == 0)
        entry.is_directory = S_ISDIR(status.st_mode);
    return entry;
}

bool directory_list(struct arena *arena, const char *path, struct directory_entries *entries)
{
    *entries = (struct directory_entries){0};
    DIR *directory = opendir(path);
    if (!directory)
        return false;
    const struct dirent *found;
    while (errno = 0, (found = readdir(directory)))
        if (!text_equal(found->d_name, ".") && !text_equal(found->d_name, ".."))
            vector_push(arena, entries, describe_entry(arena, directory, found));
    int cause = errno;
    closedir(directory);
    vector_sort(entries, compare_entries);
    errno = cause;
    return cause == 0;
}
