#include "repository/patch/patch_names.h"

#include "support/files.h"
#include "support/path.h"

enum { DEEPEST_STRIP = 32 };

/* The file name that starts a text such as "b/src/lamp.c <tab> date". */
static const char *header_name(struct arena *arena, const char *name)
{
    size_t length = strcspn(name, "\t\r\n");
    return arena_copy_part(arena, name, name[length] == '\t' ? length : strcspn(name, " \r\n"));
}

static bool starts_header(const char *line)
{
    return text_starts_with(line, "--- ") && text_starts_with(text_next_line(line), "+++ ") &&
           text_starts_with(text_next_line(text_next_line(line)), "@@ -");
}

static const char *index_name(struct arena *arena, const char *line)
{
    line += strlen("Index: ");
    return arena_copy_part(arena, line, strcspn(line, "\t\r\n"));
}

struct span patch_names_complete(struct arena *arena, struct span diff)
{
    struct buffer out = {0};
    const char *copied = diff.at;
    const char *index = NULL;
    for (const char *line = diff.at; *line; line = text_next_line(line)) {
        if (text_starts_with(line, "Index: "))
            index = index_name(arena, line);
        if (!index || !starts_header(line))
            continue;
        const char *names[] = {line + strlen("--- "), text_next_line(line) + strlen("+++ ")};
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            if (!text_equal(header_name(arena, names[i]), path_name(index)))
                continue;
            buffer_add_bytes(&out, copied, (size_t)(names[i] - copied));
            buffer_add_bytes(&out, index, (size_t)(path_name(index) - index));
            copied = names[i];
        }
        index = NULL;
    }
    buffer_add_bytes(&out, copied, diff.length - (size_t)(copied - diff.at));
    return buffer_finish_span(&out, arena);
}

struct patched_file {
    const char *old;
    const char *fresh;
    bool is_new;
};

struct headers {
    struct arena *arena;
    const char *directory;
    VECTOR(struct patched_file) files;
    const char *first_name;
    bool has_prefixes; /* git's a/ and b/ */
    bool has_none;     /* version control has named the first file as it is */
};

static void read_git_line(struct headers *headers, const char *names)
{
    size_t half = strcspn(names, "\r\n") / 2;
    headers->has_none = names[half] == ' ' && memcmp(names, names + half + 1, half) == 0;
    headers->has_prefixes = !headers->has_none && text_starts_with(names, "a/");
    headers->first_name = header_name(headers->arena, names);
}

static void read_headers(struct headers *headers, const char *diff)
{
    const char *index = "";
    for (const char *line = diff; *line; line = text_next_line(line)) {
        if (text_starts_with(line, "Index: "))
            index = index_name(headers->arena, line);
        if (!headers->first_name && text_starts_with(line, "diff --git "))
            read_git_line(headers, line + strlen("diff --git "));
        if (!starts_header(line))
            continue;
        const char *second = text_next_line(line);
        struct patched_file file = {header_name(headers->arena, line + strlen("--- ")),
                                    header_name(headers->arena, second + strlen("+++ ")),
                                    text_starts_with(text_next_line(second), "@@ -0,0 ")};
        if (text_equal(file.fresh, "/dev/null"))
            file.fresh = file.old;
        vector_push(headers->arena, &headers->files, file);
        if (headers->first_name)
            continue;
        headers->first_name = file.fresh;
        headers->has_prefixes =
            text_starts_with(file.old, "a/") && text_starts_with(file.fresh, "b/");
        /* quilt writes "Index:" too, but its two names differ. */
        headers->has_none = text_equal(index, file.fresh) &&
                            (text_equal(file.old, file.fresh) || text_equal(file.old, "/dev/null"));
    }
}

static bool is_found(const struct headers *headers, const char *name, int strip)
{
    if (strstr(name, "../"))
        return false;
    for (; name && strip; strip--) {
        name = strchr(name, '/');
        name = name ? name + strspn(name, "/") : NULL;
    }
    return name && *name != '/' &&
           file_is_regular(path_join(headers->arena, headers->directory, name));
}

/* -1 if no depth leads to any file. */
static int strip_by_files(const struct headers *headers)
{
    int best = -1;
    size_t most = 0;
    for (int strip = headers->has_prefixes; strip <= DEEPEST_STRIP; strip++) {
        size_t found = 0;
        FOR_EACH (file, headers->files)
            found += !file->is_new &&
                     (is_found(headers, file->fresh, strip) || is_found(headers, file->old, strip));
        if (found > most) {
            most = found;
            best = strip;
        }
    }
    return best;
}

/* For a patch that only adds files. */
static int strip_by_form(const struct headers *headers)
{
    const char *name = headers->first_name;
    if (headers->has_prefixes || headers->has_none || !strchr(name, '/'))
        return headers->has_prefixes;
    const char *first = arena_copy_part(headers->arena, name, strcspn(name, "/"));
    return !*first || !file_is_directory(path_join(headers->arena, headers->directory, first));
}

static int strip_by_top(const struct headers *headers, const char *top)
{
    const char *name = text_concatenate(headers->arena, "/", headers->first_name);
    top = text_concatenate(headers->arena, "/", top, "/");
    const char *found = strstr(name, top);
    if (!found)
        return -1;
    int slashes = 0;
    for (const char *at = name + 1; at < found + strlen(top); at++)
        slashes += *at == '/';
    return slashes;
}

int patch_names_strip(struct arena *arena, const char *diff, const char *directory, const char *top)
{
    struct headers headers = {.arena = arena, .directory = directory};
    read_headers(&headers, diff);
    if (!headers.first_name)
        return -1;
    int strip = top ? strip_by_top(&headers, top) : -1;
    if (strip < 0)
        strip = strip_by_files(&headers);
    return strip < 0 ? strip_by_form(&headers) : strip;
}
