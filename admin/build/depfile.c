#include "admin/build/depfile.h"

#include "support/files.h"
#include "support/path.h"
#include "support/table.h"

const char *path_seen_from(struct arena *arena, const char *directory, const char *name)
{
    return path_tidy(arena, path_from(arena, directory, name));
}

static bool ends_word(const char *text)
{
    return !*text || is_space(*text) || (text[0] == '\\' && (text[1] == '\n' || text[1] == '\r'));
}

static const char *take_word(const char *text, struct buffer *word)
{
    for (word->length = 0; !ends_word(text); text++) {
        text += (text[0] == '\\' && text[1] && strchr(" \t#", text[1])) ||
                (text[0] == '$' && text[1] == '$');
        buffer_add_char(word, *text);
    }
    return text;
}

bool depfile_read(struct arena *arena, const char *path, const char *directory, struct words *files)
{
    struct buffer content = {0}, word = {0};
    bool was_read = file_read(path, &content);
    bool after_colon = false;
    for (const char *text = buffer_text(&content); *text;) {
        if (!ends_word(text)) {
            text = take_word(text, &word);
            if (after_colon)
                vector_push(arena, files, path_seen_from(arena, directory, buffer_text(&word)));
            after_colon = after_colon || text[-1] == ':';
        } else if (*text == '\\') {
            text += text[1] == '\r' && text[2] ? 3 : 2;
        } else {
            after_colon = after_colon && *text != '\n';
            text++;
        }
    }
    buffer_free(&content);
    buffer_free(&word);
    return was_read;
}

struct search {
    struct arena *arena;
    struct words path;      /* the -I directories */
    struct words includers; /* the directories of the files, the source's first */
    struct table tried;
    struct words absent;
};

/* Notes the first part of the path that is missing, which covers all the names below it. */
static void try_name(struct search *search, const char *directory, const char *name)
{
    static const char exists[] = "exists", missing[] = "missing";
    char *path = path_join(search->arena, directory, name);
    for (size_t end = strlen(directory); path[end];) {
        end += 1 + strcspn(path + end + 1, "/");
        const char *outcome = table_get_span(&search->tried, (struct span){path, end});
        if (!outcome) {
            const char *part = arena_copy_part(search->arena, path, end);
            outcome = file_exists(part) ? exists : missing;
            table_put(search->arena, &search->tried, part, outcome);
            if (outcome == missing)
                vector_push(search->arena, &search->absent, part);
        }
        if (outcome == missing)
            return;
    }
}

/* The name was found in the directory of that index, after those before it had been searched. */
static void try_before(struct search *search, size_t index, const char *name)
{
    for (size_t i = 0; i < index; i++)
        try_name(search, search->path.at[i], name);
    /* A name in quotes is first sought beside its includer. Headers do that only with plain names.
     */
    FOR_EACH (includer, search->includers)
        if (includer == search->includers.at || !strchr(name, '/'))
            try_name(search, *includer, name);
}

static void try_header(struct search *search, const char *header)
{
    bool is_on_path = false;
    for (size_t i = 0; i < search->path.count; i++) {
        const char *directory = search->path.at[i];
        if (text_starts_with(header, directory) && header[strlen(directory)] == '/') {
            try_before(search, i, header + strlen(directory) + 1);
            is_on_path = true;
        }
    }
    const char *own = is_on_path ? NULL : strstr(header, "/include/");
    if (own)
        try_before(search, search->path.count, own + strlen("/include/"));
}

struct words shadowing_paths(struct arena *arena, const char *directory, struct words command,
                             struct words files)
{
    struct search search = {.arena = arena};
    for (size_t i = 0; i + 1 < command.count; i++)
        if (text_starts_with(command.at[i], "-I"))
            vector_push(arena, &search.path,
                        path_seen_from(arena, directory,
                                       command.at[i][2] ? command.at[i] + 2 : command.at[i + 1]));
    FOR_EACH (file, files) {
        const char *parent = path_directory(arena, *file);
        if (!words_contain(search.includers, parent))
            vector_push(arena, &search.includers, parent);
    }
    for (size_t i = 1; i < files.count; i++)
        if (!text_equal(files.at[i], files.at[0]))
            try_header(&search, files.at[i]);
    return search.absent;
}
