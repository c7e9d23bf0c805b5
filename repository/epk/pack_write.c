/* Writing a distribution so that any installer, the original too, reproduces its files exactly. */
#include "repository/epk/pack.h"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "repository/epk/content.h"
#include "repository/epk/epk.h"
#include "repository/epk/line_ends.h"
#include "repository/epk/pack_filter.h"
#include "repository/epk/unpack.h"
#include "support/path.h"
#include "support/subtree.h"

/* Every member's time. Any constant would do, but GNU tar warns of 0. This one is in 2000. */
enum { MEMBER_TIME = 946684800, DEEPEST_LINKS = 8 };

struct packer {
    const struct pack *pack;
    struct archive *archive;
    const char *output;
    struct pack_listing *listing;
    struct words needed; /* by any of the packages, since they may share a directory */
    struct progress progress;
    struct diagnostics *diagnostics;
    const char *temporary_name; /* the archive may be growing inside a package */
    struct stat old_file;       /* and so may the one that it replaces */
    size_t members;
};

/* One directory on disk that is being packed. */
struct source {
    struct packer *packer;
    const char *path;
    const char *directory; /* in the archive */
    int depth;             /* how many links to directories have led here */
};

static bool fail(struct packer *packer)
{
    int cause = archive_errno(packer->archive);
    return report_error(packer->diagnostics, IN_FILE(packer->output),
                        "cannot write the archive: %s",
                        cause > 0 ? strerror(cause) : archive_error_string(packer->archive));
}

/* Owners, times and all permissions but "executable" differ from one checkout to the next. */
static bool put_header(struct packer *packer, const char *name, mode_t mode, off_t size,
                       const char *link)
{
    const char *fault = unpack_name_fault(name);
    if (fault)
        return report_error(packer->diagnostics, NOWHERE, "cannot pack %s: it %s", name, fault);
    if (!progress_step(packer->progress, "packing", ++packer->members))
        return report_errno(packer->diagnostics, "write the archive", packer->output);
    if (!S_ISDIR(mode))
        vector_push(packer->listing->arena, &packer->listing->packed,
                    arena_copy(packer->listing->arena, name));
    struct archive_entry *entry = must_have_memory(archive_entry_new());
    archive_entry_copy_pathname(entry, name);
    archive_entry_set_mode(entry, (mode & S_IFMT) | (mode & S_IXUSR ? 0755 : 0644));
    archive_entry_set_size(entry, size);
    archive_entry_set_mtime(entry, MEMBER_TIME, 0);
    archive_entry_copy_symlink(entry, link);
    int status = archive_write_header(packer->archive, entry);
    archive_entry_free(entry);
    return status >= ARCHIVE_WARN || fail(packer);
}

static bool put_bytes(struct packer *packer, const void *bytes, size_t size)
{
    return archive_write_data(packer->archive, bytes, size) == (la_ssize_t)size || fail(packer);
}

static bool put_text(struct packer *packer, const char *name, struct span content)
{
    return put_header(packer, name, S_IFREG, (off_t)content.length, NULL) &&
           put_bytes(packer, content.at, content.length);
}

static const char *member_name(struct arena *arena, const char *name, bool is_safe)
{
    return is_safe && !text_ends_with(name, EPK_BINARY_SUFFIX)
               ? name
               : arena_format(arena, "%s" EPK_BINARY_SUFFIX, name);
}

static bool put_file(struct packer *packer, const char *path, const char *name,
                     const struct stat *status)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return report_errno(packer->diagnostics, "read the file", path);
    bool fine = put_header(packer, name, status->st_mode, status->st_size, NULL);
    char chunk[65536];
    for (off_t left = status->st_size; fine && left > 0;) {
        ssize_t got =
            read(descriptor, chunk, left < (off_t)sizeof chunk ? (size_t)left : sizeof chunk);
        if (got == 0)
            errno = ENODATA;
        fine = got > 0 ? put_bytes(packer, chunk, (size_t)got)
                       : report_errno(packer->diagnostics, "read the file", path);
        left -= got;
    }
    close(descriptor);
    return fine;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool has_substitute(const struct pack *pack, const char *member)
{
    FOR_EACH (file, pack->files)
        if (text_equal(file->name, member))
            return true;
    return false;
}

static bool put_directory(struct source source);

/*
 * A link stays one if it can be installed as one. Otherwise what it leads to is packed: installers
 * refuse a link that leads out, and the original converts a file through a link to it.
 */
static bool put_entry(const struct source *source, const struct subtree_entry *entry,
                      const char *member)
{
    struct packer *packer = source->packer;
    struct stat status;
    bool is_safe = true;
    if (stat(entry->path, &status) != 0 ||
        (S_ISREG(status.st_mode) && !line_ends_are_safe(entry->path, &is_safe)))
        return report_errno(packer->diagnostics, "read", entry->path);
    if (is_same_file(&status, &packer->old_file))
        return true;
    if (entry->is_link) {
        const char *target = file_link_target(entry->arena, entry->path);
        bool stays = unpack_link_stays_within(source->path, entry->relative);
        if (stays && is_safe && !text_ends_with(member, EPK_BINARY_SUFFIX) &&
            !text_ends_with(target, EPK_BINARY_SUFFIX) &&
            !pack_filter_leaves_out_path(entry->arena, target, packer->needed))
            return put_header(packer, member, S_IFLNK | S_IXUSR, 0, target);
        if (!stays)
            report_warning(packer->diagnostics, IN_FILE(entry->path),
                           "the link leads out of the package, so a copy of %s is packed", target);
        if (S_ISDIR(status.st_mode))
            return put_directory((struct source){packer, entry->path, member, source->depth + 1});
    }
    if (S_ISDIR(status.st_mode))
        return put_header(packer, member, S_IFDIR | S_IXUSR, 0, NULL);
    if (!S_ISREG(status.st_mode))
        return report_error(packer->diagnostics, IN_FILE(entry->path),
                            "cannot pack a device, a pipe or a socket");
    return put_file(packer, entry->path, member_name(entry->arena, member, is_safe), &status);
}

static enum walk visit(void *data, const struct subtree_entry *entry)
{
    const struct source *source = data;
    const char *member = path_join(entry->arena, source->directory, entry->relative);
    struct packer *packer = source->packer;
    struct pack_listing *listing = packer->listing;
    if (has_substitute(packer->pack, member))
        return WALK_PAST;
    if (!pack_filter_leaves_out(entry->name, file_is_directory(entry->path), packer->needed))
        return put_entry(source, entry, member) ? WALK_ON : WALK_FAILED;
    if (!content_is_version_control(entry->name) &&
        !text_equal(entry->name, packer->temporary_name))
        vector_push(listing->arena, &listing->left_out, arena_copy(listing->arena, member));
    return WALK_PAST;
}

static bool put_directory(struct source source)
{
    struct diagnostics *diagnostics = source.packer->diagnostics;
    unsigned errors_before = diagnostics->errors;
    if (source.depth > DEEPEST_LINKS)
        return report_error(diagnostics, IN_FILE(source.path), "links lead round in a circle");
    if (put_header(source.packer, source.directory, S_IFDIR | S_IXUSR, 0, NULL) &&
        subtree_walk(source.path, visit, &source))
        return true;
    return diagnostics->errors == errors_before && report_errno(diagnostics, "read", source.path);
}

static bool put_members(struct packer *packer, struct arena *arena)
{
    const struct pack *pack = packer->pack;
    const char *records = arena_format(arena, "%s\n", words_join(arena, pack->records, "\n\n"));
    bool fine = put_text(packer, EPK_DATABASE, span_of(records)) &&
                (!pack->license.at || put_text(packer, EPK_LICENSE, pack->license));
    struct table done = {0};
    FOR_EACH (package, pack->packages) {
        const char *directory = pack_directory(pack, arena, package);
        if (table_add(arena, &done, directory))
            fine = fine && put_directory((struct source){packer, package->path, directory, 0});
    }
    FOR_EACH (file, pack->files)
        fine =
            fine &&
            put_text(packer, member_name(arena, file->name, line_ends_text_is_safe(file->content)),
                     file->content);
    return fine;
}

static bool write_archive(struct packer *packer, struct arena *arena, int descriptor)
{
    struct archive *archive = packer->archive = must_have_memory(archive_write_new());
    bool opened =
        archive_write_set_format_gnutar(archive) == ARCHIVE_OK &&
        archive_write_add_filter_gzip(archive) == ARCHIVE_OK &&
        archive_write_set_filter_option(archive, "gzip", "timestamp", NULL) == ARCHIVE_OK &&
        archive_write_set_bytes_in_last_block(archive, 1) == ARCHIVE_OK &&
        archive_write_open_fd(archive, descriptor) == ARCHIVE_OK;
    bool fine = opened ? put_members(packer, arena) &&
                             (archive_write_close(archive) == ARCHIVE_OK || fail(packer))
                       : fail(packer);
    archive_write_free(archive);
    return fine;
}

bool pack_write(const struct pack *pack, const char *output, struct pack_listing *listing,
                struct progress progress, struct diagnostics *diagnostics)
{
    struct packer packer = {.pack = pack,
                            .output = output,
                            .listing = listing,
                            .progress = progress,
                            .diagnostics = diagnostics};
    if (stat(output, &packer.old_file) == 0 && !S_ISREG(packer.old_file.st_mode))
        return report_error(diagnostics, IN_FILE(output), "the output must be a regular file");
    struct arena arena = {0};
    const char *temporary =
        arena_format(&arena, "%s/.%.200s.%ld.new", path_directory(&arena, output),
                     path_name(output), (long)getpid());
    int descriptor = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    bool opened = descriptor >= 0;
    packer.temporary_name = path_name(temporary);
    FOR_EACH (package, pack->packages)
        FOR_EACH (name, package->needed)
            vector_push(&arena, &packer.needed, *name);
    bool written = opened && write_archive(&packer, &arena, descriptor);
    bool placed = descriptor >= 0 &&
                  file_close_after(descriptor, written && fsync(descriptor) == 0) &&
                  rename(temporary, output) == 0;
    if (!placed && (written || !opened))
        report_errno(diagnostics, "write the archive", output);
    if (!placed)
        unlink(temporary);
    arena_free(&arena);
    return placed;
}
