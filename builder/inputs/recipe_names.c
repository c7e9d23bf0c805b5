/*
 * The files and programs that a recipe names. A path may be a whole word or part of one, as in
 * if=FILE, -Wl,-T,FILE or a script for `sh -c`. So each word is also cut into pieces at whatever
 * seldom stands in a path. To take a piece for a file wrongly costs a needless run at most.
 */
#include <stdlib.h>

#include "builder/inputs/recipe_internal.h"
#include "support/path.h"
#include "support/process.h"

#define SEPARATORS " \t\r\n,:;=()<>|&`'\"{}@#!"

enum { LARGEST_SCRIPT = 256 << 10, DEEPEST_SCRIPT = 4 };

struct namer {
    struct state *state;
    struct recipe *recipe;
    struct input_set *reads;
    struct table added;
    struct words directories; /* where relative names may start: `cd` adds to them */
    int depth;                /* of scripts within scripts; 0 in the recipe itself */
    bool is_read;             /* the word in hand may be read, and is not only written */
};

static bool add(struct namer *namer, const char *kind, const char *name)
{
    struct arena *arena = &namer->state->arena;
    bool is_new = table_add(arena, &namer->added, text_concatenate(arena, kind, " ", name));
    if (is_new)
        read_add(namer->state, namer->reads, kind, name);
    return is_new;
}

static void name_text(struct namer *namer, const char *text);

/* A script or a list may name further files. */
static void read_script(struct namer *namer, struct file *file)
{
    struct buffer content = {0};
    if (namer->depth < DEEPEST_SCRIPT && file->stamp.size <= LARGEST_SCRIPT &&
        file_is_text(namer->state, file) && source_language(file->path) == LANGUAGE_UNKNOWN &&
        file_content(namer->state, file, &content)) {
        bool was_read = namer->is_read;
        namer->depth++;
        name_text(namer, buffer_finish(&content, &namer->state->arena));
        namer->depth--;
        namer->is_read = was_read;
    }
    buffer_free(&content);
}

static bool reads_scripts(const struct recipe *recipe)
{
    bool links = false;
    FOR_EACH (call, recipe->calls)
        links |= (*call)->links;
    return links || recipe->opaque_reason;
}

static bool is_outside(const struct namer *namer, const char *path)
{
    return !path_is_in_trees(namer->state, path) && !path_is_within(path, namer->recipe->sources) &&
           !text_equal(path, "/dev/null") && !text_equal(path, "/dev/zero");
}

/* A script names directories for many reasons, and these hold nothing that a build should read. */
static bool is_worth_listing(const struct namer *namer, const char *path)
{
    const struct state *state = namer->state;
    struct words system = WORDS("/", "/bin", "/dev", "/etc", "/lib", "/proc", "/sbin", "/sys",
                                "/tmp", "/usr", "/usr/bin", "/usr/lib", "/usr/local",
                                "/usr/local/bin", "/usr/sbin", "/var", "/var/tmp");
    return *path == '/' && !words_contain(system, path) && !path_is_within(state->build_tree, path);
}

static void note_name(struct namer *namer, struct file *file)
{
    struct arena *arena = &namer->state->arena;
    struct recipe *recipe = namer->recipe;
    if (namer->depth || !table_add(arena, &recipe->paths, file->path))
        return;
    table_add(arena, &recipe->base_names, path_name(file->path));
    if (is_outside(namer, file->path) && !text_equal(file->path, "/"))
        vector_push(arena, &recipe->outside, file);
}

static void name_file(struct namer *namer, struct file *file)
{
    struct state *state = namer->state;
    note_name(namer, file);
    if (!namer->is_read)
        return;
    enum file_type type = file_look(state, file);
    if (type == FILE_DIRECTORY) {
        if (is_worth_listing(namer, file->path))
            add(namer, "directory", file->path);
    } else if (add(namer, "file", file->path) && type == FILE_REGULAR) {
        add(namer, "mode", file->path);
        if (reads_scripts(namer->recipe))
            read_script(namer, file);
    }
}

static void name_pattern(struct namer *namer, const char *pattern)
{
    struct state *state = namer->state;
    struct files matches = {0};
    bool starts_in_directory = pattern[1 + strcspn(pattern + 1, "*?[/")] == '/';
    if (!namer->is_read || !starts_in_directory || (namer->depth && *pattern != '/'))
        return;
    add(namer, "pattern", pattern);
    files_matching(state, pattern, &matches);
    FOR_EACH (match, matches) {
        /* A pattern makes no file the step's own, but a copy of a match may be. */
        table_add(&state->arena, &namer->recipe->base_names, path_name((*match)->path));
        if (is_outside(namer, (*match)->path))
            vector_push(&state->arena, &namer->recipe->outside, *match);
        if (file_look(state, *match) == FILE_DIRECTORY && is_worth_listing(namer, (*match)->path))
            add(namer, "directory", (*match)->path);
    }
}

/* Whether a name that no file has is likely to be meant for one, which may yet appear. */
static bool is_plausible(const struct namer *namer, const char *name, const struct file *file)
{
    if (*file->path == '/')
        return path_is_installed(namer->state, file->path) ||
               (strchr(file->path + 1, '/') && !strchr(name, ' '));
    return !namer->depth && *name != '-' && strchr(name, '.') && !strpbrk(name, "/" SEPARATORS);
}

static void name_path(struct namer *namer, const char *name, bool must_exist)
{
    struct state *state = namer->state;
    for (size_t i = 0; *name && i < (*name == '/' ? 1 : namer->directories.count); i++) {
        struct file *file =
            file_seen_from(state, namer->recipe->directory,
                           path_from(&state->arena, namer->directories.at[i], name));
        enum file_type type = file_look(state, file);
        if (type != FILE_ABSENT || must_exist) {
            if (!must_exist || type == FILE_REGULAR)
                name_file(namer, file);
        } else if (strpbrk(name, "*?[")) {
            if (*name == '/' || !strpbrk(name, SEPARATORS))
                name_pattern(namer, file->path);
        } else if (is_plausible(namer, name, file)) {
            name_file(namer, file);
        }
    }
}

static void name_program(struct namer *namer, const char *name)
{
    struct state *state = namer->state;
    if (!*name || *name == '-' || strchr(name, '/'))
        return;
    const char *path = identity_path(&state->arena, program_identity(state, name));
    if (path && add(namer, "program", name) && namer->recipe->opaque_reason)
        read_script(namer, file_at(state, path));
}

static void name_pieces(struct namer *namer, const char *text)
{
    for (text += strspn(text, SEPARATORS); *text; text += strspn(text, SEPARATORS)) {
        const char *piece = arena_copy_part(&namer->state->arena, text, strcspn(text, SEPARATORS));
        const char *climb = strstr(piece, "../"), *slash = climb ? climb : strchr(piece, '/');
        text += strlen(piece);
        name_path(namer, piece, false);
        /* The path may follow an option or a command of sed, as in -I/a or 1r/a. */
        if (slash && slash != piece)
            name_path(namer, slash, *piece != '-');
        if (namer->recipe->opaque_reason && !namer->depth)
            name_program(namer, piece);
    }
}

/* Puts in the values of $NAME and ~. A variable that only the shell knows becomes a pattern. */
static const char *substitute(struct namer *namer, const char *text)
{
    struct arena *arena = &namer->state->arena;
    struct buffer out = {0};
    text = path_expand_home(arena, text);
    for (const char *dollar; (dollar = strchr(text, '$'));) {
        const char *start = dollar + 1 + (dollar[1] == '{'), *end = start;
        while (is_name_character(*end))
            end++;
        const char *name = arena_copy_part(arena, start, (size_t)(end - start));
        const char *value =
            text_equal(name, "PWD") ? "." : recipe_variable(namer->recipe, span_of(name));
        if (!value && text_is_identifier(name) && !text_starts_with(name, "MAKE") &&
            !words_contain(WORDS("_", "OLDPWD", "SHLVL"), name)) {
            add(namer, "environment", name);
            value = getenv(name);
        }
        buffer_add_bytes(&out, text, (size_t)(dollar - text));
        buffer_add(&out, value ? value : *name ? "*" : "");
        text = end + (dollar[1] == '{' && *end == '}');
    }
    buffer_add(&out, text);
    return buffer_finish(&out, arena);
}

/* What the compiler finds on its search path is traced after the run, file by file. */
static bool is_search_option(const char *word)
{
    return text_starts_with_any(word, WORDS("-I", "-L", "-isystem", "-iquote", "-idirafter")) ||
           strstr(word, "-prefix-map=");
}

static void name_command(struct namer *namer, struct shell_command command)
{
    struct arena *arena = &namer->state->arena;
    struct words arguments = shell_arguments(arena, command);
    const char *program = arguments.count ? arguments.at[0] : "";
    bool is_traced = !namer->recipe->opaque_reason && *program &&
                     recipe_is_compiler(arena, namer->recipe, arguments);
    bool only_prints = !namer->recipe->opaque_reason && !command.is_piped &&
                       words_contain(WORDS("echo", "printf"), program);
    bool only_writes = words_contain(WORDS("mkdir", "rm", "cd"), program);
    if (!namer->depth || namer->recipe->opaque_reason)
        name_program(namer, program);
    FOR_EACH (word, command) {
        const char *text =
            namer->recipe->opaque_reason ? substitute(namer, word->text) : word->text;
        const char *before = word > command.at ? word[-1].text : "";
        if (is_traced &&
            (is_search_option(text) || words_contain(WORDS("-I", "-L", "-isystem"), before)))
            continue;
        namer->is_read = word->role == WORD_READ ||
                         (word->role == WORD_ARGUMENT && !only_writes && !only_prints);
        if (only_prints && word->role == WORD_ARGUMENT && !word->is_pattern)
            continue;
        namer->is_read |= only_prints && word->role == WORD_ARGUMENT;
        if (strpbrk(text, SEPARATORS))
            name_path(namer, text, false);
        name_pieces(namer, text);
        if (text_equal(before, "cd") || text_equal(before, "-C"))
            vector_push(
                arena, &namer->directories,
                path_from(arena, namer->directories.at[namer->directories.count - 1], text));
    }
}

static void name_text(struct namer *namer, const char *text)
{
    struct words lines = words_split_at(&namer->state->arena, text, '\n');
    FOR_EACH (line, lines) {
        struct shell_commands commands = shell_split(&namer->state->arena, *line);
        FOR_EACH (command, commands)
            name_command(namer, *command);
    }
}

static void name_inputs_of_call(struct namer *namer, const struct compiler_call *call)
{
    struct state *state = namer->state;
    struct files named = call_named_files(state, call);
    struct words directories =
        call->links ? call_values(&state->arena, call, "-L") : (struct words){0};
    FOR_EACH (file, named)
        name_file(namer, *file);
    /* The linker script decides which libraries are read. */
    FOR_EACH (name, directories) {
        struct file *directory = file_seen_from(state, call->directory, *name);
        if (path_is_installed(state, directory->path))
            add(namer, "directory", directory->path);
        else if (*directory->path == '/')
            name_pattern(namer, path_join(&state->arena, directory->path, "*.[aol]*"));
    }
}

void recipe_find_inputs(struct state *state, struct recipe *recipe, struct words prerequisites,
                        struct input_set *reads)
{
    struct namer namer = {.state = state, .recipe = recipe, .reads = reads};
    vector_push(&state->arena, &namer.directories, ".");
    FOR_EACH (command, recipe->commands)
        name_command(&namer, *command);
    namer.is_read = true;
    FOR_EACH (name, prerequisites)
        name_file(&namer, file_seen_from(state, recipe->directory, *name));
    FOR_EACH (call, recipe->calls)
        name_inputs_of_call(&namer, *call);
}

bool recipe_names(struct state *state, const struct recipe *recipe, const char *path)
{
    if (table_get(&recipe->paths, path))
        return true;
    for (const char *part = path;
         path_is_installed(state, part) && !text_equal(part, state->prefix);) {
        const char *parent = path_directory(&state->arena, part);
        if (table_get(&recipe->paths, parent) && table_get(&recipe->base_names, path_name(part)))
            return true;
        part = parent;
    }
    return false;
}
