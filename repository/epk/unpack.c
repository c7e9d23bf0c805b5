#include "repository/epk/unpack.h"

#include <archive_entry.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#include "repository/epk/archive_input.h"
#include "support/files.h"
#include "support/path.h"

struct unpacker {
    struct archive_input input;
    struct arena arena; /* for one member */
    const char *member; /* its name in the archive */
    int top;
    int parent; /* the last member's directory, which the next one usually shares ... */
    char parent_name[UNPACK_LIMIT_NAME + 1]; /* ... and its name */
    size_t members;
    size_t directories;
    uint64_t bytes;
};

const char *unpack_name_fault(const char *name)
{
    if (*name == '/')
        return "has an absolute name";
    if (!path_stays_below(name))
        return "has `..` in its name";
    return strlen(name) > UNPACK_LIMIT_NAME ? "has a name over the limit of 1024 bytes" : NULL;
}

bool unpack_link_stays_within(const char *top, const char *relative)
{
    struct arena arena = {0};
    const char *target = file_link_target(&arena, path_join(&arena, top, relative));
    const char *here = path_directory(&arena, arena_format(&arena, "./%s", relative));
    bool stays = target && *target != '/';
    bool is_certain = true; /* past another link, ".." does not lead where it seems to */
    while (stays && *target) {
        const char *name = arena_copy_part(&arena, target, strcspn(target, "/"));
        target += strlen(name) + (target[strlen(name)] == '/');
        if (text_equal(name, "..")) {
            stays = is_certain && !text_equal(here, ".");
            here = path_directory(&arena, here);
        } else if (*name && !text_equal(name, ".")) {
            here = path_join(&arena, here, name);
            struct stat status;
            is_certain &=
                lstat(path_join(&arena, top, here), &status) == 0 && S_ISDIR(status.st_mode);
        }
    }
    arena_free(&arena);
    return stays;
}

static bool refuse(struct unpacker *unpacker, const char *fault)
{
    return report_error(unpacker->input.diagnostics, IN_FILE(unpacker->input.path),
                        "the member %.300s %s", unpacker->member, fault);
}

static bool fail(struct unpacker *unpacker)
{
    return report_error(unpacker->input.diagnostics, IN_FILE(unpacker->input.path),
                        "cannot unpack %s: %s", unpacker->member, strerror(errno));
}

static bool count_bytes(struct unpacker *unpacker, int64_t size)
{
    if (size >= 0 && (uint64_t)size <= ((uint64_t)UNPACK_LIMIT_GIB << 30) - unpacker->bytes) {
        unpacker->bytes += (uint64_t)size;
        return true;
    }
    return refuse(unpacker, "takes the archive past the limit of 1 GiB unpacked");
}

static bool count_one(struct unpacker *unpacker, size_t *count)
{
    return ++*count <= UNPACK_LIMIT_MEMBERS ||
           refuse(unpacker, "takes the archive past the limit of 200,000 members");
}

static int enter(struct unpacker *unpacker, int directory, const char *name, bool make)
{
    if (make && mkdirat(directory, name, 0777) == 0) {
        if (!count_one(unpacker, &unpacker->directories))
            return -1;
    } else if (make && errno != EEXIST) {
        fail(unpacker);
        return -1;
    }
    int inner = openat(directory, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    char target;
    if (inner >= 0)
        return inner;
    if (errno != ENOTDIR && errno != ELOOP)
        fail(unpacker);
    else if (readlinkat(directory, name, &target, 1) >= 0)
        refuse(unpacker, arena_format(&unpacker->arena, "lies below the link %s", name));
    else
        refuse(unpacker, arena_format(&unpacker->arena, "needs the file %s as a directory", name));
    return -1;
}

/* Opens a directory one component at a time, so that no link is followed. */
static int descend(struct unpacker *unpacker, int start, const char *path, bool make)
{
    int directory = start;
    do {
        const char *name = arena_copy_part(&unpacker->arena, path, strcspn(path, "/"));
        path += strlen(name) + (path[strlen(name)] == '/');
        int inner = enter(unpacker, directory, name, make);
        if (directory != start)
            close(directory);
        directory = inner;
    } while (directory >= 0 && *path);
    return directory;
}

static bool change_directory(struct unpacker *unpacker, const char *path)
{
    bool is_open = unpacker->parent >= 0;
    if (is_open && text_equal(path, unpacker->parent_name))
        return true;
    int directory =
        is_open && path_is_within(path, unpacker->parent_name)
            ? descend(unpacker, unpacker->parent, path + strlen(unpacker->parent_name) + 1, true)
            : descend(unpacker, unpacker->top, path, true);
    if (is_open)
        close(unpacker->parent);
    unpacker->parent = directory;
    memcpy(unpacker->parent_name, path, strlen(path) + 1);
    return directory >= 0;
}

/* After a failure to make `name`. As in tar, a later member replaces an earlier one. */
static bool make_way(struct unpacker *unpacker, const char *name)
{
    if (errno == EEXIST && unlinkat(unpacker->parent, name, 0) == 0)
        return true;
    return errno == EISDIR ? refuse(unpacker, "is not a directory, yet members lie below it")
                           : fail(unpacker);
}

static int create_file(struct unpacker *unpacker, const char *name, mode_t mode)
{
    int descriptor;
    do
        descriptor = openat(unpacker->parent, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                            (mode & 0777) | S_IRUSR);
    while (descriptor < 0 && make_way(unpacker, name));
    return descriptor;
}

static bool create_link(struct unpacker *unpacker, const char *name, const char *target)
{
    while (symlinkat(target ? target : "", unpacker->parent, name) != 0)
        if (!make_way(unpacker, name))
            return false;
    return true;
}

static bool write_data(struct unpacker *unpacker, int descriptor, int64_t size)
{
    const void *block;
    size_t length;
    la_int64_t offset;
    int64_t written = 0;
    int status;
    while ((status = archive_read_data_block(unpacker->input.archive, &block, &length, &offset)) ==
           ARCHIVE_OK) {
        if (offset < 0 || offset > size || (int64_t)length > size - offset)
            return refuse(unpacker, "holds more data than its header says");
        /* A sparse file comes with gaps. */
        if ((offset != written && lseek(descriptor, offset, SEEK_SET) < 0) ||
            !file_write_all(descriptor, block, length) ||
            !progress_step(unpacker->input.progress, "unpacking", unpacker->members))
            return fail(unpacker);
        written = length ? offset + (int64_t)length : written;
    }
    if (status != ARCHIVE_EOF)
        return archive_input_fail(&unpacker->input);
    return written == size || ftruncate(descriptor, size) == 0 || fail(unpacker);
}

static bool close_file(struct unpacker *unpacker, int descriptor, bool filled)
{
    return file_close_after(descriptor, filled) || (filled && fail(unpacker));
}

static bool copy_member(struct unpacker *unpacker, int directory, const char *from,
                        const char *name)
{
    char target[UNPACK_LIMIT_NAME + 1] = "";
    if (readlinkat(directory, from, target, sizeof target - 1) >= 0)
        return create_link(unpacker, name, target);
    struct stat status;
    if (fstatat(directory, from, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode))
        return refuse(unpacker, "is a hard link to a file that the archive lacks");
    int source = openat(directory, from, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    if (source < 0)
        return fail(unpacker);
    int copy =
        count_bytes(unpacker, status.st_size) ? create_file(unpacker, name, status.st_mode) : -1;
    bool copied =
        copy >= 0 && close_file(unpacker, copy, file_copy_rest(source, copy) || fail(unpacker));
    close(source);
    return copied;
}

static bool unpack_hard_link(struct unpacker *unpacker, const char *name, const char *target)
{
    struct arena *arena = &unpacker->arena;
    if (unpack_name_fault(target))
        return refuse(unpacker, arena_format(arena, "is a link that leads out, to %.300s", target));
    target = path_tidy(arena, target);
    int directory = descend(unpacker, unpacker->top, path_directory(arena, target), false);
    return directory >= 0 &&
           file_close_after(directory, copy_member(unpacker, directory, path_name(target), name));
}

static bool unpack_member(struct unpacker *unpacker, struct archive_entry *entry)
{
    const char *path = archive_entry_pathname(entry);
    unpacker->member = path ? path : "?";
    const char *fault = path ? unpack_name_fault(path) : "has a name that cannot be decoded";
    if (fault)
        return refuse(unpacker, fault);
    if (!count_one(unpacker, &unpacker->members) ||
        !count_bytes(unpacker, archive_entry_size(entry)))
        return false;
    if (!progress_step(unpacker->input.progress, "unpacking", unpacker->members))
        return fail(unpacker);

    path = path_tidy(&unpacker->arena, unpacker->member);
    if (archive_entry_filetype(entry) == AE_IFDIR)
        return change_directory(unpacker, path);
    const char *name = path_name(path);
    if (!change_directory(unpacker, path_directory(&unpacker->arena, path)))
        return false;
    if (archive_entry_hardlink(entry))
        return unpack_hard_link(unpacker, name, archive_entry_hardlink(entry));
    if (archive_entry_filetype(entry) == AE_IFLNK)
        return create_link(unpacker, name, archive_entry_symlink(entry));
    if (archive_entry_filetype(entry) != AE_IFREG)
        return refuse(unpacker, "is a device, a pipe or a socket");
    int descriptor = create_file(unpacker, name, archive_entry_perm(entry));
    return descriptor >= 0 &&
           close_file(unpacker, descriptor,
                      write_data(unpacker, descriptor, archive_entry_size(entry)));
}

static bool unpack_members(struct unpacker *unpacker)
{
    for (;;) {
        struct archive_entry *entry;
        int status = archive_read_next_header(unpacker->input.archive, &entry);
        if (status == ARCHIVE_EOF)
            return archive_input_check_end(&unpacker->input);
        /* The warning is for a name that is not ASCII, whose bytes are then left as they are. */
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return archive_input_fail(&unpacker->input);
        bool unpacked = unpack_member(unpacker, entry);
        arena_free(&unpacker->arena);
        if (!unpacked)
            return false;
    }
}

bool unpack_and_digest(const char *archive, const char *destination, struct digest *sha256,
                       struct progress progress, struct diagnostics *diagnostics)
{
    struct unpacker unpacker = {.input = {.path = archive,
                                          .scratch = destination,
                                          .progress = progress,
                                          .diagnostics = diagnostics},
                                .parent = -1};
    if (mkdir(destination, 0777) != 0 ||
        (unpacker.top = open(destination, O_PATH | O_DIRECTORY | O_CLOEXEC)) < 0)
        return report_errno(diagnostics, "make the directory", destination);
    bool unpacked = archive_input_open(&unpacker.input, sha256) && unpack_members(&unpacker);
    archive_input_close(&unpacker.input);
    if (unpacker.parent >= 0)
        close(unpacker.parent);
    close(unpacker.top);
    return unpacked;
}

bool unpack_archive(const char *archive, const char *destination, struct progress progress,
                    struct diagnostics *diagnostics)
{
    return unpack_and_digest(archive, destination, NULL, progress, diagnostics);
}
