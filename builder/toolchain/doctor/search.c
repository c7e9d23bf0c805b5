#include "builder/toolchain/doctor/search.h"

#include <fnmatch.h>

#include "builder/toolchain/doctor/pattern.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"

enum { DEEPEST = 16 }; /* Links can make a directory endless. */

static void list_directory(struct searched_files *files, const struct package_version *version,
                           const char *directory, unsigned depth)
{
    struct arena *arena = files->arena;
    const char *path = depth ? path_join(arena, version->path, directory) : version->path;
    struct directory_entries entries = {0};
    vector_push(arena, &files->inputs, path);
    (void)directory_list(arena, path, &entries);
    FOR_EACH (entry, entries) {
        const char *name = path_join(arena, directory, entry->name);
        if (repository_ignores(entry->name) || words_contain(WORDS("doc", "tests", "host"), name))
            continue;
        if (!entry->is_directory)
            vector_push(arena, files,
                        (struct searched_file){.version = version,
                                               .name = name,
                                               .path = path_join(arena, path, entry->name)});
        else if (depth < DEEPEST)
            list_directory(files, version, name, depth + 1);
    }
}

static void list_files(struct searched_files *files)
{
    if (files->inputs.count)
        return;
    FOR_EACH (package, files->config->packages)
        if ((*package)->entities.at[0].state.active)
            list_directory(files, (*package)->version, "", 0);
}

/* The file's text, if it has one of these names; or NULL. */
static const char *text_of(struct searched_files *files, struct searched_file *file,
                           struct words names)
{
    bool is_named = false;
    FOR_EACH (name, names)
        is_named = is_named || fnmatch(*name, path_name(file->name), 0) == 0;
    if (is_named && !file->text) {
        struct buffer bytes = {0};
        vector_push(files->arena, &files->inputs, file->path);
        /* If it cannot be read, the compiler will say so. */
        if (file_is_regular(file->path))
            (void)file_read_at_most(file->path, &bytes, (size_t)SOURCE_LIMIT_MIB << 20);
        file->text = buffer_finish(&bytes, files->arena);
        if (strchr(file->text, '\r'))
            file->text = text_replace(files->arena, file->text, "\r\n", "\n");
    }
    return is_named ? file->text : NULL;
}

/* Whether the pattern matches, and if it has a group, whether that is this one. */
static bool has_match_of(const struct pattern *pattern, const char *text, const char *group)
{
    bool has_group = pattern->compiled.re_nsub;
    if (has_group && !strstr(text, group))
        return false;
    for (struct match match = {0}; pattern_next(pattern, text, &match);)
        if (!has_group || span_is(match.groups[1], group))
            return true;
    return false;
}

/* A search in progress. */
struct scan {
    struct searched_files *files;
    const struct search *search;
    struct pattern wanted;
    struct pattern unless;
    struct pattern elsewhere;
};

static bool is_elsewhere(struct scan *scan, const struct searched_file *here, const char *group)
{
    FOR_EACH (file, *scan->files) {
        const char *text = text_of(scan->files, file, scan->search->elsewhere.names);
        if (text && file != here && has_match_of(&scan->elsewhere, text, group))
            return true;
    }
    return false;
}

static bool next_match(struct scan *scan, struct searched_file *file, struct match *match)
{
    const struct search *search = scan->search;
    const char *text = text_of(scan->files, file, search->wanted.names);
    while (text && pattern_next(&scan->wanted, text, match)) {
        const char *group =
            arena_copy_part(scan->files->arena, match->groups[1].at, match->groups[1].length);
        if ((!search->unless || !has_match_of(&scan->unless, text, group)) &&
            (!search->elsewhere.pattern || is_elsewhere(scan, file, group)))
            return true;
    }
    return false;
}

static void start_scan(struct scan *scan, struct searched_files *files, const struct search *search)
{
    *scan = (struct scan){.files = files, .search = search};
    list_files(files);
    pattern_compile(&scan->wanted, search->wanted.pattern);
    pattern_compile(&scan->unless, search->unless ? search->unless : "");
    pattern_compile(&scan->elsewhere, search->elsewhere.pattern ? search->elsewhere.pattern : "");
}

static void end_scan(struct scan *scan)
{
    pattern_free(&scan->wanted);
    pattern_free(&scan->unless);
    pattern_free(&scan->elsewhere);
}

struct place search_find(struct searched_files *files, const struct search *search)
{
    struct scan scan;
    struct place place = NOWHERE;
    start_scan(&scan, files, search);
    for (size_t i = 0; !place.file && i < files->count; i++) {
        struct searched_file *file = &files->at[i];
        struct match match = {0};
        if (next_match(&scan, file, &match))
            place = (struct place){file->path, 1 + count_newlines(file->text, match.groups[0].at)};
    }
    end_scan(&scan);
    return place;
}

void search_replace(struct searched_files *files, const struct search *search,
                    const char *replacement, struct words *edited)
{
    struct scan scan;
    start_scan(&scan, files, search);
    FOR_EACH (file, *files) {
        struct buffer fresh = {0};
        const char *rest = NULL;
        for (struct match match = {0}; next_match(&scan, file, &match);) {
            const char *from = rest ? rest : file->text;
            buffer_add_bytes(&fresh, from, (size_t)(match.groups[0].at - from));
            pattern_expand(&fresh, replacement, &match);
            rest = match.groups[0].at + match.groups[0].length;
        }
        if (!rest)
            continue;
        buffer_add(&fresh, rest);
        file->text = buffer_finish(&fresh, files->arena);
        file->is_edited = true;
        words_add(files->arena, edited, file->path);
    }
    end_scan(&scan);
}
