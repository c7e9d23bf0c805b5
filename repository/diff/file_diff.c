#include "repository/diff/file_diff.h"

#include <fnmatch.h>
#include <sys/stat.h>

#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

static const char *const keywords[] = {"Author", "CVSHeader", "Date",   "Header", "HeadURL",
                                       "Id",     "Locker",    "Log",    "Name",   "RCSfile",
                                       "Rev",    "Revision",  "Source", "State"};

/* At an expanded keyword, gives its length and sets that of the "$Name" it starts with; else 0. */
static size_t measure_keyword(const char *at, size_t *name_length)
{
    size_t length = 1;
    while (is_letter(at[length]))
        length++;
    if (at[length] != ':' || at[length + 1] != ' ')
        return 0;
    size_t end = length + strcspn(at + length, "$\r\n");
    if (at[end] != '$' || at[end - 1] != ' ')
        return 0;
    *name_length = length;
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (span_is((struct span){at + 1, length - 1}, keywords[i]))
            return end + 1;
    return 0;
}

void text_drop_noise(struct buffer *text)
{
    const char *from = buffer_text(text);
    if (!text->length || strlen(from) != text->length)
        return;
    char *to = text->bytes;
    from = skip_byte_order_mark(from);
    while (*from) {
        size_t name_length, length = *from == '$' ? measure_keyword(from, &name_length) : 0;
        if (length) {
            memmove(to, from, name_length);
            to += name_length;
            *to++ = '$';
            from += length;
        } else if (*from == '\r') {
            /* A file that was converted twice has CR CR LF. */
            size_t returns = strspn(from, "\r");
            size_t line_ends = from[returns] == '\n' ? 0 : returns;
            memset(to, '\n', line_ends);
            to += line_ends;
            from += returns;
        } else {
            *to++ = *from++;
        }
    }
    text->length = (size_t)(to - text->bytes);
}

static bool have_same_bytes(const struct buffer *a, const struct buffer *b)
{
    return a->length == b->length && (!a->length || memcmp(a->bytes, b->bytes, a->length) == 0);
}

static bool is_huge(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && status.st_size > (off_t)SOURCE_LIMIT_MIB << 20;
}

/* Such a file is no source text, and is not read into memory. */
static bool compare_huge(const char *before, const char *after, bool *are_alike,
                         struct diagnostics *diagnostics)
{
    struct digest old, fresh;
    if (!digest_file(DIGEST_SHA256, before, &old))
        return report_errno(diagnostics, "read", before);
    if (!digest_file(DIGEST_SHA256, after, &fresh))
        return report_errno(diagnostics, "read", after);
    *are_alike = text_equal(old.text, fresh.text);
    return true;
}

bool files_compare(const char *before, const char *after, bool *are_alike,
                   struct diagnostics *diagnostics)
{
    if (is_huge(before) || is_huge(after))
        return compare_huge(before, after, are_alike, diagnostics);
    struct buffer old = {0}, fresh = {0};
    bool is_read = (file_read(before, &old) || report_errno(diagnostics, "read", before)) &&
                   (file_read(after, &fresh) || report_errno(diagnostics, "read", after));
    if (is_read && !have_same_bytes(&old, &fresh)) {
        text_drop_noise(&old);
        text_drop_noise(&fresh);
    }
    *are_alike = have_same_bytes(&old, &fresh);
    buffer_free(&old);
    buffer_free(&fresh);
    return is_read;
}

/* What version control, editors and desktops leave. Any other dot file may matter to a build. */
static bool is_litter(const char *name)
{
    static const char *const patterns[] = {"CVS",  "cvs",       ".cvsignore", ".git*", ".hg*",
                                           ".svn", ".bzr*",     "*~",         ".#*",   ".*.sw?",
                                           "._*",  ".DS_Store", ".ecosadmin*"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

struct lister {
    struct arena *arena;
    const char *top;
    struct words *names;
    struct diagnostics *diagnostics;
};

/* The directories that are being listed, so that a link to one of them is not followed. */
struct ancestor {
    struct stat status;
    const struct ancestor *outer;
};

static bool list_below(struct lister *lister, const char *folder, const struct ancestor *outer)
{
    const char *path = path_join(lister->arena, lister->top, folder);
    struct ancestor own = {.outer = outer};
    struct directory_entries entries;
    if (stat(path, &own.status) != 0 || !directory_list(lister->arena, path, &entries))
        return report_errno(lister->diagnostics, "read the directory", path);
    for (; outer; outer = outer->outer)
        if (outer->status.st_dev == own.status.st_dev && outer->status.st_ino == own.status.st_ino)
            return true;
    FOR_EACH (entry, entries) {
        if (is_litter(entry->name))
            continue;
        const char *name = path_join(lister->arena, folder, entry->name);
        if (entry->is_directory && !list_below(lister, name, &own))
            return false;
        if (!entry->is_directory && file_is_regular(path_join(lister->arena, lister->top, name)))
            vector_push(lister->arena, lister->names, name);
    }
    return true;
}

bool directory_significant_files(struct arena *arena, const char *directory, struct words *names,
                                 struct diagnostics *diagnostics)
{
    *names = (struct words){0};
    if (directory && !list_below(&(struct lister){arena, directory, names, diagnostics}, "", NULL))
        return false;
    words_sort(names);
    return true;
}

bool directories_compare(struct arena *arena, const char *before, const char *after,
                         struct file_differences *differences, struct diagnostics *diagnostics)
{
    *differences = (struct file_differences){0};
    struct arena scratch = {0};
    struct words old, fresh = {0};
    bool fine = directory_significant_files(&scratch, before, &old, diagnostics) &&
                directory_significant_files(&scratch, after, &fresh, diagnostics);
    for (size_t i = 0, j = 0; fine && (i < old.count || j < fresh.count);) {
        int order = i == old.count ? 1 : j == fresh.count ? -1 : strcmp(old.at[i], fresh.at[j]);
        const char *had = order <= 0 ? old.at[i++] : NULL;
        const char *has = order >= 0 ? fresh.at[j++] : NULL;
        bool are_alike = false;
        if (had && has)
            fine = files_compare(path_join(&scratch, before, had), path_join(&scratch, after, has),
                                 &are_alike, diagnostics);
        if (!are_alike)
            vector_push(arena, differences,
                        (struct file_difference){arena_copy(arena, had ? had : has),
                                                 difference_of(had, has)});
    }
    arena_free(&scratch);
    return fine;
}
