#include "builder/inputs/tool_flags.h"

#include <stdlib.h>

#include "builder/inputs/depfile.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"
#include "support/table.h"

struct unfolder {
    struct arena *arena;
    const char *directory;
    struct words flags;
    struct table opened; /* a file may name itself */
};

static void unfold(struct unfolder *unfolder, const char *word);

/* These files have quotes and backslashes, but nothing else of the shell's. */
static void unfold_file(struct unfolder *unfolder, const char *path)
{
    struct buffer content = {0};
    if (table_add(unfolder->arena, &unfolder->opened, path))
        file_read(path, &content);
    for (const char *text = buffer_text(&content); *text; text += is_space(*text)) {
        struct buffer word = {0};
        for (char quote = 0; *text && (quote || !is_space(*text)); text++) {
            if (*text == '\\' && text[1])
                buffer_add_char(&word, *++text);
            else if (quote ? *text == quote : *text == '"' || *text == '\'')
                quote = quote ? 0 : *text;
            else
                buffer_add_char(&word, *text);
        }
        unfold(unfolder, buffer_finish(&word, unfolder->arena));
    }
    buffer_free(&content);
}

static void unfold(struct unfolder *unfolder, const char *word)
{
    if (text_starts_with(word, "-W") && word[2] && word[3] == ',') {
        struct words parts = words_split_at(unfolder->arena, word + strlen("-Wl,"), ',');
        FOR_EACH (part, parts)
            unfold(unfolder, *part);
    } else if (*word) {
        vector_push(unfolder->arena, &unfolder->flags, word);
        if (*word == '@')
            unfold_file(unfolder, path_seen_from(unfolder->arena, unfolder->directory, word + 1));
    }
}

struct words flags_unfold(struct arena *arena, const char *directory, struct words command)
{
    struct unfolder unfolder = {.arena = arena, .directory = directory};
    FOR_EACH (word, command)
        unfold(&unfolder, *word);
    return unfolder.flags;
}

/* Each value of an option, whether it is attached or the next word. */
static struct words values_of(struct arena *arena, struct words flags, const char *option)
{
    struct words values = {0};
    for (size_t i = 0; i < flags.count; i++) {
        if (text_equal(flags.at[i], option) && i + 1 < flags.count)
            vector_push(arena, &values, flags.at[++i]);
        else if (text_starts_with(flags.at[i], option))
            vector_push(arena, &values, flags.at[i] + strlen(option));
    }
    return values;
}

static struct words listed_in(struct arena *arena, const char *variable)
{
    const char *list = getenv(variable);
    struct words values = list && *list ? words_split_at(arena, list, ':') : (struct words){0};
    FOR_EACH (value, values)
        if (!**value)
            *value = ".";
    return values;
}

struct words flags_search_path(struct arena *arena, const char *directory, struct words flags)
{
    struct words path = {0}, origins = WORDS("-iquote", "-I", "CPATH", "-isystem", "C_INCLUDE_PATH",
                                             "CPLUS_INCLUDE_PATH", "-idirafter");
    FOR_EACH (origin, origins) {
        struct words names =
            **origin == '-' ? values_of(arena, flags, *origin) : listed_in(arena, *origin);
        FOR_EACH (name, names)
            vector_push(arena, &path, path_seen_from(arena, directory, *name));
    }
    return path;
}

struct file_finder {
    struct arena *arena;
    const char *directory;
    struct words libraries; /* the -L directories */
    struct words files;
};

static void try_file(struct file_finder *finder, const char *name)
{
    const char *path = path_seen_from(finder->arena, finder->directory, name);
    if (file_is_regular(path) && !words_contain(finder->files, path))
        vector_push(finder->arena, &finder->files, path);
}

static void try_among_libraries(struct file_finder *finder, const char *name)
{
    FOR_EACH (directory, finder->libraries)
        try_file(finder, path_from(finder->arena, *directory, name));
}

struct words flags_files(struct arena *arena, const char *directory, struct words flags)
{
    struct file_finder finder = {arena, directory, values_of(arena, flags, "-L"), {0}};
    struct words options =
        WORDS("@", "-specs=", "--specs=", "-fplugin=", "-fprofile-use=", "-fauto-profile=", "-T",
              "--script=", "--version-script=", "--just-symbols=", "--retain-symbols-file=",
              "--dynamic-list=");
    struct words writers = WORDS("-o", "-Map", "-MD", "-MMD", "-MF", "--MD", "-aux-info");
    FOR_EACH (option, options) {
        struct words names = values_of(arena, flags, *option);
        FOR_EACH (name, names) {
            try_file(&finder, *name);
            try_among_libraries(&finder, *name);
        }
    }
    struct words libraries = values_of(arena, flags, "-l");
    FOR_EACH (name, libraries)
        try_among_libraries(&finder, **name == ':' ? *name + 1
                                                   : text_concatenate(arena, "lib", *name, ".a"));
    /* The words before the first option are the program. */
    bool is_argument = false;
    for (size_t i = 0; i < flags.count; i++) {
        is_argument |= *flags.at[i] == '-';
        if (words_contain(writers, flags.at[i]))
            i++;
        else if (is_argument && *flags.at[i] != '-')
            try_file(&finder, flags.at[i]);
    }
    return finder.files;
}

bool search_path_in_report(struct arena *arena, const char *report, struct words *directories)
{
    static const char missing[] = "ignoring nonexistent directory \"";
    bool in_list = false, has_list = false;
    for (char *rest = report ? arena_copy(arena, report) : NULL; rest;) {
        char *line = strsep(&rest, "\n");
        if (text_starts_with(line, missing)) {
            char *name = line + strlen(missing);
            vector_push(arena, directories, strsep(&name, "\""));
        }
        if (in_list && *line == ' ')
            vector_push(arena, directories, line + 1);
        in_list = text_ends_with(line, "search starts here:") || (in_list && *line == ' ');
        has_list |= text_equal(line, "End of search list.");
    }
    return has_list;
}
