#include "builder/store/store_entry.h"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "builder/store/store.h"
#include "repository/epk/unpack.h"
#include "support/digest.h"
#include "support/path.h"
#include "support/subtree.h"

#define SUMS "SUMS"

static void add_heading(struct buffer *sums, const char *signature)
{
    buffer_add_all(sums, "cdlkit entry 1 ", signature, "\n");
}

static void add_sum(struct buffer *sums, struct digest digest, bool is_program, const char *name)
{
    buffer_add_all(sums, digest.text, is_program ? " x " : " - ", name, "\n");
}

static bool archive_did(struct archive *archive, bool succeeded)
{
    if (!succeeded)
        errno = archive_errno(archive) > 0 ? archive_errno(archive) : EIO;
    return succeeded;
}

static bool add_member(struct archive *archive, const char *name, struct span content,
                       bool is_program)
{
    struct archive_entry *entry = must_have_memory(archive_entry_new());
    archive_entry_copy_pathname(entry, name);
    archive_entry_set_mode(entry, S_IFREG | (is_program ? 0777 : 0666));
    archive_entry_set_size(entry, (la_int64_t)content.length);
    bool added =
        archive_write_header(archive, entry) == ARCHIVE_OK &&
        archive_write_data(archive, content.at, content.length) == (la_ssize_t)content.length;
    archive_entry_free(entry);
    return archive_did(archive, added);
}

static bool add_members(struct archive *archive, const char *signature, struct words files)
{
    struct buffer sums = {0}, content = {0};
    add_heading(&sums, signature);
    bool added = true;
    for (size_t i = 0; added && i < files.count; i++) {
        char name[32];
        struct stat status;
        snprintf(name, sizeof name, "%zu", i);
        content.length = 0;
        added = stat(files.at[i], &status) == 0 && file_read(files.at[i], &content) &&
                add_member(archive, name, buffer_span(&content), status.st_mode & S_IXUSR);
        if (added)
            add_sum(&sums, digest_bytes(DIGEST_SHA256, buffer_span(&content)),
                    status.st_mode & S_IXUSR, name);
    }
    added = added && add_member(archive, SUMS, buffer_span(&sums), false);
    buffer_free(&sums);
    buffer_free(&content);
    return added;
}

/* Zstandard unpacks several times faster, but not every libarchive has it built in. */
static struct archive *new_writer(void)
{
    struct archive *archive = must_have_memory(archive_write_new());
#if ARCHIVE_VERSION_NUMBER >= 3003003
    if (archive_write_add_filter_zstd(archive) == ARCHIVE_OK)
        return archive;
    archive_write_free(archive);
    archive = must_have_memory(archive_write_new());
#endif
    archive_write_add_filter_gzip(archive);
    archive_write_set_filter_option(archive, "gzip", "compression-level", "1");
    return archive;
}

static bool write_archive(int descriptor, const char *signature, struct words files)
{
    struct archive *archive = new_writer();
    bool opened = archive_write_set_format_ustar(archive) == ARCHIVE_OK &&
                  archive_write_set_bytes_in_last_block(archive, 1) == ARCHIVE_OK &&
                  archive_write_open_fd(archive, descriptor) == ARCHIVE_OK;
    bool written = archive_did(archive, opened) && add_members(archive, signature, files) &&
                   archive_did(archive, archive_write_close(archive) == ARCHIVE_OK);
    int cause = errno;
    archive_write_free(archive);
    errno = cause;
    return written;
}

bool store_entry_pack(const char *path, const char *signature, struct words files)
{
    struct arena arena = {0};
    struct store_draft draft;
    bool packed = store_draft_open(&draft, &arena, path) &&
                  store_draft_close(&draft, write_archive(draft.descriptor, signature, files));
    arena_free(&arena);
    return packed;
}

/* Some file systems make up permission bits, so SUMS says which members are programs. */
static void give_mode(const char *path, bool is_program)
{
    struct stat status;
    if (stat(path, &status) != 0 || is_program == ((status.st_mode & S_IXUSR) != 0))
        return;
    mode_t plain = status.st_mode & 0666;
    (void)chmod(path, is_program ? plain | (plain & 0444) >> 2 : plain);
}

/* Works out what SUMS should say of the files that are there, and compares. */
static bool matches_sums(struct arena *arena, const char *directory, const char *signature)
{
    struct directory_entries members;
    bool matches = directory_list(arena, directory, &members);
    FOR_EACH (member, members)
        matches &= !member->is_directory && !member->is_link;
    struct buffer expected = {0}, found = {0};
    matches =
        matches && file_read_at_most(path_join(arena, directory, SUMS), &found, STORE_LARGEST_TEXT);
    add_heading(&expected, signature);
    for (size_t i = 0; matches && i + 1 < members.count; i++) {
        const char *name = arena_format(arena, "%zu", i);
        const char *path = path_join(arena, directory, name);
        size_t mark = expected.length + STORE_HASH_LENGTH + 1;
        bool is_program = mark < found.length && found.bytes[mark] == 'x';
        struct digest digest;
        matches = digest_file(DIGEST_SHA256, path, &digest);
        if (matches)
            add_sum(&expected, digest, is_program, name);
        give_mode(path, is_program);
    }
    matches = matches && span_is(buffer_span(&found), buffer_text(&expected));
    buffer_free(&expected);
    buffer_free(&found);
    return matches;
}

static void note_lack_of_room(void *lacks_room, const struct diagnostic *diagnostic)
{
    (void)diagnostic;
    *(bool *)lacks_room |= errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
}

enum entry_state store_entry_unpack(const char *path, const char *signature,
                                    const char *destination)
{
    struct arena arena = {0};
    const char *unchecked = arena_format(&arena, "%s.unchecked", destination);
    bool lacks_room = false;
    struct diagnostics diagnostics = {.receive = note_lack_of_room, .data = &lacks_room};
    enum entry_state state = ENTRY_UNAVAILABLE;
    errno = 0;
    if (unpack_archive(path, unchecked, (struct progress){0}, &diagnostics) &&
        matches_sums(&arena, unchecked, signature))
        state = rename(unchecked, destination) == 0 ? ENTRY_SOUND : ENTRY_UNAVAILABLE;
    else if (!lacks_room && access(path, R_OK) == 0 && file_is_directory(unchecked))
        state = ENTRY_DAMAGED;
    subtree_remove(unchecked);
    arena_free(&arena);
    return state;
}
