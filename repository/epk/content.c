#include "repository/epk/content.h"

#include <fcntl.h>
#include <unistd.h>

#include "support/path.h"

enum { SAMPLE_SIZE = 50, CHUNK = 32768 };

void name_sample_add(struct name_sample *sample, struct arena *arena, const char *name)
{
    if (sample->total++ < SAMPLE_SIZE)
        vector_push(arena, &sample->names, arena_copy(arena, name));
}

void name_sample_hint(const struct name_sample *sample, struct diagnostics *diagnostics)
{
    FOR_EACH (name, sample->names)
        report_hint(diagnostics, "%s", *name);
    if (sample->total > sample->names.count)
        report_hint(diagnostics, "and %zu more", sample->total - sample->names.count);
}

static bool compare_bytes(int a, int b, bool *same)
{
    char left[CHUNK];
    char right[CHUNK];
    ssize_t got;
    do {
        got = read(a, left, sizeof left);
        ssize_t other = read(b, right, sizeof right);
        if (got < 0 || other < 0)
            return false;
        *same = got == other && memcmp(left, right, (size_t)got) == 0;
    } while (got && *same);
    return true;
}

/* `a` is known to exist. */
static bool compare_files(struct arena *arena, const char *a, const char *b, bool *same)
{
    *same = false;
    if (!file_is_regular(a) || !file_is_regular(b)) {
        const char *left = file_link_target(arena, a);
        const char *right = file_link_target(arena, b);
        *same = left && right && text_equal(left, right);
        return true;
    }
    int left = open(a, O_RDONLY | O_CLOEXEC);
    if (left < 0)
        return false;
    int right = open(b, O_RDONLY | O_CLOEXEC);
    return file_close_after(left, right >= 0 &&
                                      file_close_after(right, compare_bytes(left, right, same)));
}

struct comparison {
    struct arena *arena;
    const char *other;
    struct name_sample *differences;
};

static enum walk note(struct comparison *comparison, const struct subtree_entry *entry,
                      const char *how)
{
    name_sample_add(comparison->differences, comparison->arena,
                    arena_format(entry->arena, "%s (%s)", entry->relative, how));
    return WALK_ON;
}

static enum walk visit_offered(void *data, const struct subtree_entry *entry)
{
    struct comparison *comparison = data;
    if (entry->is_directory)
        return WALK_ON;
    const char *installed = path_join(entry->arena, comparison->other, entry->relative);
    bool same;
    if (!compare_files(entry->arena, entry->path, installed, &same))
        return WALK_FAILED;
    if (same)
        return WALK_ON;
    return note(comparison, entry, file_name_is_taken(installed) ? "differs" : "not installed");
}

static enum walk visit_installed(void *data, const struct subtree_entry *entry)
{
    struct comparison *comparison = data;
    if (entry->is_directory ||
        file_name_is_taken(path_join(entry->arena, comparison->other, entry->relative)))
        return WALK_ON;
    return note(comparison, entry, "only in the repository");
}

bool content_compare(struct arena *arena, const char *installed, const char *offered,
                     enum content_scope scope, struct name_sample *differences)
{
    if (file_is_directory(installed) && file_is_directory(offered))
        return subtree_walk(offered, visit_offered,
                            &(struct comparison){arena, installed, differences}) &&
               (scope == CONTENT_OFFERED ||
                subtree_walk(installed, visit_installed,
                             &(struct comparison){arena, offered, differences}));
    bool same;
    if (!compare_files(arena, offered, installed, &same))
        return false;
    if (!same)
        name_sample_add(differences, arena,
                        arena_format(arena, "%s (differs)", path_name(offered)));
    return true;
}

bool content_is_version_control(const char *path)
{
    static const char *const names[] = {"CVS", "RCS",  "SCCS", ".git",
                                        ".hg", ".svn", ".bzr", "_darcs"};
    while (*path) {
        struct span name = {path, strcspn(path, "/")};
        for (size_t i = 0; i < COUNT_OF(names); i++)
            if (span_is(name, names[i]))
                return true;
        path += name.length + (path[name.length] == '/');
    }
    return false;
}

/* What an entry holds: a link has a target, a regular file has bytes, and others have neither. */
struct entry_content {
    const char *target;
    struct digest bytes;
};

static bool read_content(const struct subtree_entry *entry, struct entry_content *content)
{
    *content = (struct entry_content){.target = ""};
    if (entry->is_link)
        return (content->target = file_link_target(entry->arena, entry->path)) != NULL;
    return entry->is_directory || !file_is_regular(entry->path) ||
           digest_file(DIGEST_SHA256, entry->path, &content->bytes);
}

static void add_content(struct digester *digester, const struct entry_content *content)
{
    digester_add_text(digester, content->target);
    digester_add_text(digester, content->bytes.text);
}

static struct digest digest_of(const struct entry_content *content)
{
    if (*content->bytes.text)
        return content->bytes;
    struct digester digester = digester_start(DIGEST_SHA256);
    add_content(&digester, content);
    return digester_finish(&digester);
}

bool content_digest_entry(const struct subtree_entry *entry, struct digest *digest)
{
    struct entry_content content;
    if (!read_content(entry, &content))
        return false;
    *digest = digest_of(&content);
    return true;
}

struct lister {
    struct arena *arena;
    struct digester digester;
    struct content_files *files; /* may be NULL */
};

static enum walk add_entry(void *data, const struct subtree_entry *entry)
{
    struct lister *lister = data;
    struct entry_content content;
    if (!read_content(entry, &content))
        return WALK_FAILED;
    digester_add_text(&lister->digester, entry->relative);
    add_content(&lister->digester, &content);
    if (lister->files && !entry->is_directory && !content_is_version_control(entry->relative)) {
        struct digest digest = digest_of(&content);
        vector_push(lister->arena, lister->files,
                    (struct content_file){arena_copy(lister->arena, entry->relative),
                                          arena_copy(lister->arena, digest.text)});
    }
    return WALK_ON;
}

static const char *finish(struct arena *arena, struct digester *digester)
{
    struct digest digest = digester_finish(digester);
    return arena_copy(arena, digest.text);
}

const char *content_list(struct arena *arena, const char *path, struct content_files *files)
{
    struct lister lister = {arena, digester_start(DIGEST_SHA256), files};
    return subtree_walk(path, add_entry, &lister) ? finish(arena, &lister.digester) : NULL;
}

/* Journals hold this digest, so its recipe must not change. */
const char *content_digest(struct arena *arena, const char *path)
{
    struct subtree_entry entry = {
        .arena = arena, .path = path, .is_link = file_link_target(arena, path) != NULL};
    if (!entry.is_link && file_is_directory(path))
        return content_list(arena, path, NULL);
    struct entry_content content;
    if (!file_name_is_taken(path) || !read_content(&entry, &content))
        return NULL;
    struct digester digester = digester_start(DIGEST_SHA256);
    add_content(&digester, &content);
    return finish(arena, &digester);
}
