#include "builder/jobs/preprocessed.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/inputs/headers.h"
#include "builder/inputs/options.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

#define NEW_TEXT ".new"
#define OLD_TEXT ".old"
#define OLD_LIST ".old-list"

/* A directory with the old headers under their own names, for -I. NULL on failure. */
static const char *lay_out_snapshots(struct state *state, struct input_set headers)
{
    struct arena *arena = &state->arena;
    const char *top = arena_format(arena, "%s/" SNAPSHOT_DIRECTORY "/view-%.16s", state->build_tree,
                                   input_set_digest(headers).text);
    if (table_get(&state->memos, top))
        return top;
    subtree_remove(top);
    FOR_EACH (header, headers) {
        const char *path =
            path_join(arena, top, (*header)->name + strlen(state->prefix) + strlen("/include/"));
        const char *snapshot = snapshot_find(state, *header);
        if (!snapshot || !directory_make(path_directory(arena, path)) ||
            !subtree_copy(snapshot, path))
            return NULL;
    }
    table_add(arena, &state->memos, top);
    return top;
}

static void print_command(struct arena *arena, struct preprocessing job, const char *first_include,
                          const char *list, const char *suffix, struct buffer *out)
{
    const char *text = text_concatenate(arena, job.depfile, suffix);
    struct words words = {0};
    FOR_EACH (word, job.command) {
        vector_push(arena, &words, text_equal(*word, "-c") ? "-E" : *word);
        if (text_equal(*word, "-c") && first_include)
            vector_push(arena, &words, text_concatenate(arena, "-I", first_include));
    }
    if (flags_record_macros(job.command))
        vector_push(arena, &words, "-dD");
    vector_push(arena, &words, text_concatenate(arena, "-Wp,-MD,", job.depfile, list));
    vector_push(arena, &words, job.source);
    const char *quoted = shell_join(arena, WORDS(text));
    buffer_add_all(out, shell_join(arena, words), " >", quoted, " 2>/dev/null || rm -f ", quoted,
                   "; ");
}

const char *preprocessing_command(struct state *state, struct preprocessing job)
{
    const char *overlay = job.before ? NULL : lay_out_snapshots(state, job.changed_headers);
    struct buffer text = {0};
    buffer_add(&text, "{ ");
    if (overlay)
        print_command(&state->arena, job, overlay, OLD_LIST, OLD_TEXT, &text);
    print_command(&state->arena, job, NULL, "", NEW_TEXT, &text);
    buffer_add(&text, "true; }");
    return buffer_finish(&text, &state->arena);
}

/* Only lines with text count, each with its place. So directives may come and go. */
static const char *take_digest(struct arena *arena, const char *path)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    struct buffer content = {0};
    const char *file = NULL;
    unsigned long number = 0;
    bool was_read = file_read(path, &content) && strlen(buffer_text(&content)) == content.length;
    for (char *rest = was_read ? content.bytes : NULL; rest; number++) {
        char *line = strsep(&rest, "\n"), *name = NULL;
        unsigned long next =
            text_starts_with(line, "# ") && is_digit(line[2]) ? strtoul(line + 2, &name, 10) : 0;
        if (name && text_starts_with(name, " \"")) {
            /* A snapshot goes by the same name as the header that it stands in for. */
            *strrchr(name, '"') = '\0';
            file = strstr(name, "/pkgconf/") ? strstr(name, "/pkgconf/") : name;
            number = next - 1;
        } else if (line[strspn(line, " \t")]) {
            digester_add_words(&digester, WORDS(file ? file : "", line));
            digester_add(&digester, (struct span){(const char *)&number, sizeof number});
        }
    }
    buffer_free(&content);
    unlink(path);
    return file ? arena_copy(arena, digester_finish(&digester).text) : NULL;
}

/* A header that is included by a relative name, not through the search path, escapes the overlay.
 */
static bool has_read_only_snapshots(struct state *state, struct preprocessing job, const char *list)
{
    struct files files = {0};
    bool is_sound = depfile_read(state, list, job.directory, &files);
    unlink(list);
    FOR_EACH (header, job.changed_headers)
        FOR_EACH (file, files)
            is_sound &= file_look(state, *file) != FILE_REGULAR ||
                        memcmp(&(*file)->stamp, &(*header)->file->stamp, sizeof(struct stamp)) != 0;
    return is_sound;
}

bool preprocessing_finish(struct state *state, struct preprocessing job, const char **digest)
{
    struct arena *arena = &state->arena;
    const char *start = path_join(arena, job.directory, job.depfile), *before = job.before;
    *digest = take_digest(arena, text_concatenate(arena, start, NEW_TEXT));
    if (!before) {
        before = take_digest(arena, text_concatenate(arena, start, OLD_TEXT));
        if (!has_read_only_snapshots(state, job, text_concatenate(arena, start, OLD_LIST)))
            return false;
    }
    return before && *digest && text_equal(before, *digest);
}
