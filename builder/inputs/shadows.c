#include "builder/inputs/shadows.h"

#include "support/files.h"
#include "support/path.h"

/* The first part of the path that is missing covers all the names below it. */
const char *shadows_try(struct shadows *shadows, const char *directory, const char *name)
{
    static const char exists[] = "exists", missing[] = "missing";
    const char *path = path_from(shadows->arena, directory, name);
    for (size_t end = *name == '/' ? 0 : strlen(directory); path[end];) {
        end += 1 + strcspn(path + end + 1, "/");
        const char *outcome = table_get_span(&shadows->tried, (struct span){path, end});
        if (!outcome) {
            const char *part = arena_copy_part(shadows->arena, path, end);
            outcome = file_exists(part) ? exists : missing;
            table_put(shadows->arena, &shadows->tried, part, outcome);
            if (outcome == missing)
                vector_push(shadows->arena, &shadows->absent, part);
        }
        if (outcome == missing)
            return NULL;
    }
    return path;
}

static const char *name_below(const char *path, const char *directory)
{
    return text_starts_with(path, directory) && path[strlen(directory)] == '/'
               ? path + strlen(directory) + 1
               : NULL;
}

struct search {
    struct shadows *shadows;
    struct words path;
    const char *home;       /* the source's directory */
    struct words includers; /* those of all the files */
};

static void try_earlier(struct shadows *shadows, const char *directory, const char *name)
{
    const char *path = shadows_try(shadows, directory, name);
    if (path)
        vector_push(shadows->arena, &shadows->present, path);
}

/* The name was found in the directory of that index, after those before it had been searched. */
static void try_before(struct search *search, size_t index, const char *name)
{
    for (size_t i = 0; i < index; i++)
        try_earlier(search->shadows, search->path.at[i], name);
    try_earlier(search->shadows, search->home, name);
    /* A name in quotes is first sought beside its includer. The caller looks for longer ones. */
    if (!strchr(name, '/'))
        FOR_EACH (includer, search->includers)
            shadows_try(search->shadows, *includer, name);
}

static void try_header(struct search *search, const char *header)
{
    bool is_on_path = false;
    for (size_t i = 0; i < search->path.count; i++) {
        const char *name = name_below(header, search->path.at[i]);
        if (name)
            try_before(search, i, name);
        is_on_path |= name != NULL;
    }
    if (is_on_path)
        return;
    /* The compiler's own directories may lie deeper, as /usr/include/newlib does. */
    const char *top = strstr(header, "include");
    for (const char *slash = top ? top : header; (slash = strchr(slash, '/')); slash++)
        try_before(search, search->path.count, slash + 1);
}

void shadows_of_headers(struct shadows *shadows, struct words search_path, struct words files)
{
    struct search search = {shadows, search_path, path_directory(shadows->arena, files.at[0]), {0}};
    FOR_EACH (file, files) {
        const char *parent = path_directory(shadows->arena, *file);
        if (!words_contain(search.includers, parent))
            vector_push(shadows->arena, &search.includers, parent);
    }
    for (size_t i = 1; i < files.count; i++)
        try_header(&search, files.at[i]);
}

void shadows_of_embedded(struct shadows *shadows, const char *directory, struct words search_path,
                         const char *file)
{
    FOR_EACH (home, search_path) {
        const char *name = name_below(file, *home);
        if (!name)
            continue;
        shadows_try(shadows, directory, name);
        FOR_EACH (other, search_path)
            shadows_try(shadows, *other, name);
    }
}
