#include "repository/epk/content.h"

#include <fcntl.h>
#include <unistd.h>

#include "support/digest.h"
#include "support/path.h"
#include "support/subtree.h"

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
                     struct name_sample *differences)
{
    if (file_is_directory(installed) && file_is_directory(offered))
        return subtree_walk(offered, visit_offered,
                            &(struct comparison){arena, installed, differences}) &&
               subtree_walk(installed, visit_installed,
                            &(struct comparison){arena, offered, differences});
    bool same;
    if (!compare_files(arena, offered, installed, &same))
        return false;
    if (!same)
        name_sample_add(differences, arena,
                        arena_format(arena, "%s (differs)", path_name(offered)));
    return true;
}

static bool add_file(struct digester *digester, struct arena *arena, const char *path)
{
    const char *target = file_link_target(arena, path);
    struct digest content = {""};
    if (!target && file_is_regular(path) && !digest_file(DIGEST_SHA256, path, &content))
        return false;
    digester_add_text(digester, target ? target : "");
    digester_add_text(digester, content.text);
    return true;
}

static enum walk add_entry(void *digester, const struct subtree_entry *entry)
{
    digester_add_text(digester, entry->relative);
    return add_file(digester, entry->arena, entry->path) ? WALK_ON : WALK_FAILED;
}

const char *content_digest(struct arena *arena, const char *path)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    bool is_tree = file_is_directory(path) && !file_link_target(arena, path);
    if (!file_name_is_taken(path) ||
        !(is_tree ? subtree_walk(path, add_entry, &digester) : add_file(&digester, arena, path)))
        return NULL;
    struct digest digest = digester_finish(&digester);
    return arena_copy(arena, digest.text);
}
