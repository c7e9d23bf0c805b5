/* Whatever an archive's members are called, one on each line, none may reach past its top. */
#include "tests/fuzz/fuzz.h"

#include <archive.h>
#include <archive_entry.h>

#include "repository/epk/unpack.h"
#include "support/path.h"
#include "support/subtree.h"

/* Worked out apart from the code under test. */
static bool is_safe(const char *name)
{
    if (*name == '/' || strlen(name) > UNPACK_LIMIT_NAME)
        return false;
    while (*name) {
        size_t length = strcspn(name, "/");
        if (length == 2 && name[0] == '.' && name[1] == '.')
            return false;
        name += length + (name[length] == '/');
    }
    return true;
}

static void put_member(struct archive *archive, const char *name, const char *link)
{
    struct archive_entry *entry = archive_entry_new();
    mode_t kind = link ? AE_IFLNK : text_ends_with(name, "/") ? AE_IFDIR : AE_IFREG;
    archive_entry_copy_pathname(entry, name);
    archive_entry_set_mode(entry, kind | 0755);
    archive_entry_set_size(entry, 0);
    archive_entry_copy_symlink(entry, link);
    require(archive_write_header(archive, entry) >= ARCHIVE_WARN);
    archive_entry_free(entry);
}

/* Unsafe names are only judged, so that a faulty unpacker gets no further than box/. */
static void write_archive(struct arena *arena, const char *text)
{
    struct archive *archive = archive_write_new();
    require(archive_write_set_format_gnutar(archive) == ARCHIVE_OK &&
            archive_write_open_filename(archive, "input.tar") == ARCHIVE_OK);
    put_member(archive, "up", "..");
    put_member(archive, "in/out", "../../kept");
    while (*text) {
        const char *name = arena_copy_part(arena, text, strcspn(text, "\n"));
        text += strlen(name) + (text[strlen(name)] == '\n');
        require(is_safe(name) == !unpack_name_fault(name));
        if (!*name || !is_safe(name))
            continue;
        require(is_safe(path_tidy(arena, name)));
        put_member(archive, name, NULL);
    }
    require(archive_write_free(archive) == ARCHIVE_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct directory_entries entries;
    write_archive(&arena, arena_copy_part(&arena, (const char *)data, size));
    require(subtree_remove("box") && directory_make("box"));
    put_file("box/kept", "kept", strlen("kept"));

    bool is_unpacked = unpack_archive("input.tar", "box/top", (struct progress){0}, &diagnostics);
    require(is_unpacked == !diagnostics.errors);
    require(directory_list(&arena, "box", &entries) && entries.count == 2);
    require(file_has_content("box/kept", span_of("kept")));
    arena_free(&arena);
    return 0;
}
