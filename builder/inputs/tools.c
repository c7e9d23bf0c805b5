#include "builder/inputs/tools.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/plan/rows.h"
#include "support/path.h"
#include "support/process.h"

enum { LARGEST_DIGESTED_TOOL = 256 << 10 };

static const char *real_path(struct state *state, const char *path)
{
    const char *key = text_concatenate(&state->arena, "real ", path);
    const char *real = table_get(&state->memos, key);
    char resolved[PATH_MAX];
    if (!real) {
        real = realpath(path, resolved) ? arena_copy(&state->arena, resolved) : path;
        table_put(&state->arena, &state->memos, key, real);
    }
    return real;
}

static bool is_launcher(struct state *state, const char *path, const char *launcher)
{
    const char *name = path_name(real_path(state, path));
    return launcher ? text_equal(name, launcher)
                    : words_contain(WORDS("ccache", "distcc", "icecc", "sccache"), name);
}

bool program_is_launcher(struct state *state, const char *name, const char *launcher)
{
    struct words places = program_locations(&state->arena, name);
    return places.count && is_launcher(state, places.at[0], launcher);
}

/* Size and date, and not the whole stamp: a new container or hard link is the same program. */
static const char *file_identity(struct state *state, const char *path)
{
    struct file *file = file_at(state, path_absolute(&state->arena, path));
    if (file_look(state, file) != FILE_REGULAR)
        return VALUE_ABSENT;
    if (file->stamp.size <= LARGEST_DIGESTED_TOOL)
        return text_concatenate(&state->arena, file->path, " ", file_value(state, file));
    return arena_format(&state->arena, "%s %" PRIu64 ":%" PRId64, file->path, file->stamp.size,
                        file->stamp.modified);
}

const char *identity_path(struct arena *arena, const char *identity)
{
    const char *blank = strrchr(identity, ' ');
    return blank ? arena_copy_part(arena, identity, (size_t)(blank - identity)) : NULL;
}

/* A link to ccache only passes the work on to the next program of its name. */
const char *program_identity(struct state *state, const char *name)
{
    const char *key = arena_format(&state->arena, "program %u %s", state->epoch, name);
    const char *identity = table_get(&state->memos, key);
    if (identity)
        return identity;
    struct words places = program_locations(&state->arena, name);
    size_t first = 0;
    while (first < places.count && is_launcher(state, places.at[first], NULL))
        first++;
    identity = first < places.count ? file_identity(state, places.at[first]) : VALUE_ABSENT;
    table_put(&state->arena, &state->memos, key, identity);
    return identity;
}

void tools_add(struct state *state, struct input_set *inputs, struct words command)
{
    for (size_t i = 0; i < command.count && *command.at[i] != '-'; i++)
        input_add(&state->arena, inputs, "tool", path_name(command.at[i]),
                  program_identity(state, command.at[i]));
}

struct words compiler_environment(void)
{
    static const char *names[] = {"CPATH",
                                  "C_INCLUDE_PATH",
                                  "CPLUS_INCLUDE_PATH",
                                  "LIBRARY_PATH",
                                  "COMPILER_PATH",
                                  "GCC_EXEC_PREFIX",
                                  "GCC_ROOT",
                                  "BINUTILS_ROOT",
                                  "GCC_COMPARE_DEBUG",
                                  "SOURCE_DATE_EPOCH",
                                  "LANG",
                                  "LC_ALL",
                                  "LC_CTYPE",
                                  "LC_MESSAGES",
                                  "LC_COLLATE",
                                  "GNUTARGET",
                                  "LDEMULATION",
                                  "LD_RUN_PATH",
                                  "CCC_OVERRIDE_OPTIONS"};
    return (struct words){names, COUNT_OF(names), 0};
}

const char *tool_ask(struct state *state, struct words program, struct words question)
{
    struct process process = {.environment = WORDS("LC_ALL=C", "CCACHE_DISABLE=1",
                                                   "SUNPRO_DEPENDENCIES", "DEPENDENCIES_OUTPUT"),
                              .input = STREAM_NULL,
                              .output = STREAM_PIPED,
                              .errors = STREAM_PIPED};
    words_append(&state->arena, &process.command, program);
    words_append(&state->arena, &process.command, question);
    struct buffer answer = {0};
    bool succeeded = process_run(&process, &answer) == 0;
    const char *text = buffer_finish(&answer, &state->arena);
    return succeeded ? text : NULL;
}

const char *tool_recall(struct state *state, const char *name, const char *question)
{
    const char *answer = answer_recall(state, name, question);
    if (!answer && state->shared.get && (answer = state->shared.get(state->shared.data, question)))
        answer_keep(state, name, question, answer);
    return answer;
}

void tool_remember(struct state *state, const char *name, const char *question, const char *answer)
{
    answer_keep(state, name, question, answer);
    if (state->shared.put)
        state->shared.put(state->shared.data, question, answer);
}

/* The commands that the driver would run. -save-temps keeps random names out of them. */
static const char *ask_for_commands(struct state *state, struct words compiler,
                                    const char *language)
{
    const char *answer =
        tool_ask(state, compiler, WORDS("-###", "-save-temps", language, "/dev/null"));
    return answer ? answer : "";
}

static const char *after(const char *text, const char *start)
{
    return text_starts_with(text, start) ? text + strlen(start) : NULL;
}

static void print_directories(struct arena *arena, const char *kind, const char *list,
                              struct buffer *out)
{
    struct words directories = list ? words_split_at(arena, list, ':') : (struct words){0};
    FOR_EACH (directory, directories)
        row_add(out, kind, *directory);
}

/* Takes what it needs from -print-search-dirs and -###. */
static void print_parts(struct arena *arena, const char *report, struct buffer *out)
{
    struct words lines = words_split_at(arena, report, '\n');
    FOR_EACH (line, lines) {
        const char *driver = after(*line, "COLLECT_GCC="),
                   *specs = after(*line, "Reading specs from ");
        const char *program = **line == ' ' ? *line + strspn(*line, " \"") : "";
        print_directories(arena, "programs", after(*line, "programs: ="), out);
        print_directories(arena, "libraries", after(*line, "libraries: ="), out);
        if (driver)
            row_add(out, "program", "driver", driver);
        if (specs)
            row_add(out, "file", specs);
        if (*program == '/')
            row_add(
                out, "file",
                arena_copy_part(arena, program, strcspn(program, program[-1] == '"' ? "\"" : " ")));
    }
}

/* Takes the search path from the report of -v. A missing directory may yet appear. */
static bool print_search_path(struct arena *arena, const char *report, struct buffer *out)
{
    struct words lines = words_split_at(arena, report, '\n');
    bool is_in_list = false;
    FOR_EACH (line, lines) {
        const char *missing = after(*line, "ignoring nonexistent directory \"");
        if (missing)
            row_add(out, "headers", arena_copy_part(arena, missing, strcspn(missing, "\"")));
        is_in_list = is_in_list && text_starts_with(*line, " ");
        if (is_in_list)
            row_add(out, "headers", *line + 1);
        is_in_list = is_in_list || text_ends_with(*line, "search starts here:");
    }
    return strstr(report, "End of search list.");
}

/* It compiles, since the preprocessor of gcc 3.2 accepts any -f option. */
static bool probe(struct state *state, struct words compiler, const char *language,
                  struct buffer *out)
{
    static const char *const kinds[] = {"debug", "macro"};
    for (size_t count = COUNT_OF(kinds) + 1; count-- > 0;) {
        struct words question = WORDS("-v", "-S", "-o", "-", language, "-",
                                      "-fdebug-prefix-map=/a=/b", "-fmacro-prefix-map=/a=/b");
        question.count -= COUNT_OF(kinds) - count;
        const char *report = tool_ask(state, compiler, question);
        for (size_t i = 0; report && i < count; i++)
            row_add(out, "maps", kinds[i]);
        if (report)
            return print_search_path(&state->arena, report, out);
    }
    return false;
}

static const char *describe(struct state *state, struct words compiler, const char *language,
                            const char *commands, bool *is_known)
{
    struct buffer out = {0};
    const char *directories = tool_ask(state, compiler, WORDS("-print-search-dirs"));
    print_parts(&state->arena, directories ? directories : "", &out);
    print_parts(&state->arena, commands ? commands : ask_for_commands(state, compiler, language),
                &out);
    *is_known = probe(state, compiler, language, &out) && directories;
    return buffer_finish(&out, &state->arena);
}

static bool is_wrapper(struct state *state, const struct input *tool)
{
    const char *path = identity_path(&state->arena, tool->value);
    const char *name = path ? path_name(real_path(state, path)) : "gcc";
    return (!strstr(name, "gcc") && !strstr(name, "g++") && !strstr(name, "clang")) ||
           (path && file_is_text(state, file_at(state, path)));
}

/* The driver looks for a part in its own directories, and for a program then in PATH. */
static void add_part(struct state *state, struct toolchain *toolchain, struct words directories,
                     const char *name, bool is_program)
{
    const char *identity = VALUE_ABSENT;
    for (size_t i = 0; i < directories.count && text_equal(identity, VALUE_ABSENT); i++)
        if (file_look(state, file_at(state, directories.at[i])) != FILE_ABSENT ||
            !text_ends_with(directories.at[i], "/"))
            identity =
                file_identity(state, text_concatenate(&state->arena, directories.at[i], name));
    if (is_program && text_equal(identity, VALUE_ABSENT))
        identity = program_identity(state, name);
    if (!text_equal(identity, VALUE_ABSENT))
        input_add(&state->arena, &toolchain->inputs, "tool", name, identity);
}

static void read_description(struct state *state, struct toolchain *toolchain,
                             struct words compiler, bool is_cxx, const char *description)
{
    struct arena *arena = &state->arena;
    struct words programs = {0}, libraries = {0}, files = {0};
    char *position = arena_copy(arena, description);
    for (struct row row; rows_next(&position, &row);) {
        struct words *list = text_equal(row.at[0], "programs")    ? &programs
                             : text_equal(row.at[0], "libraries") ? &libraries
                             : text_equal(row.at[0], "headers")   ? &toolchain->header_directories
                             : text_equal(row.at[0], "maps")      ? &toolchain->map_kinds
                                                                  : &files;
        if (text_equal(row.at[0], "program"))
            input_add(arena, &toolchain->inputs, "tool", row.at[1],
                      program_identity(state, row.at[2]));
        else
            vector_push(arena, list, row.at[1]);
    }
    struct words parts =
        WORDS(is_cxx ? "cc1plus" : "cc1", "as", "collect2", "ld", "real-ld", "collect-ld");
    struct words linked = WORDS("libgcc.a", "libgcc_eh.a", "libsupc++.a", "specs");
    FOR_EACH (name, parts)
        add_part(state, toolchain, programs, *name, true);
    FOR_EACH (word, compiler)
        if (after(*word, "-fuse-ld="))
            add_part(state, toolchain, programs,
                     text_concatenate(arena, "ld.", after(*word, "-fuse-ld=")), true);
    FOR_EACH (name, linked)
        add_part(state, toolchain, libraries, *name, false);
    FOR_EACH (path, files)
        input_add(arena, &toolchain->inputs, "tool", path_name(*path), file_identity(state, *path));
    input_add(arena, &toolchain->inputs, "flags", is_cxx ? "system C++ headers" : "system headers",
              shell_join(arena, toolchain->header_directories));
}

static const char *question_key(struct state *state, const char *name, struct input_set inputs)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    struct words variables = compiler_environment();
    digester_add_words(&digester, WORDS(name, input_set_digest(inputs).text));
    FOR_EACH (variable, variables)
        digester_add_text(&digester, getenv(*variable) ? getenv(*variable) : VALUE_ABSENT);
    return arena_copy(&state->arena, digester_finish(&digester).text);
}

const struct toolchain *toolchain_of(struct state *state, struct words compiler, bool is_cxx)
{
    struct arena *arena = &state->arena;
    const char *language = is_cxx ? "-xc++" : "-xc";
    const char *name =
        text_concatenate(arena, "compiler ", shell_join(arena, compiler), " ", language);
    struct toolchain *toolchain = table_get(&state->memos, name);
    if (toolchain)
        return toolchain;
    toolchain = arena_new(arena, struct toolchain);
    table_put(arena, &state->memos, name, toolchain);
    tools_add(state, &toolchain->inputs, compiler);
    FOR_EACH (tool, toolchain->inputs)
        toolchain->is_wrapped |= is_wrapper(state, *tool);
    /* A wrapper may take its compiler and flags from anywhere, so it is asked in every build. */
    const char *commands =
        toolchain->is_wrapped ? ask_for_commands(state, compiler, language) : NULL;
    if (commands)
        input_add(arena, &toolchain->inputs, "flags", is_cxx ? "C++ wrapper" : "wrapper", commands);
    const char *key = question_key(state, name, toolchain->inputs);
    const char *description = tool_recall(state, name, key);
    toolchain->is_known = description != NULL;
    if (!description &&
        (description = describe(state, compiler, language, commands, &toolchain->is_known)) &&
        toolchain->is_known)
        tool_remember(state, name, key, description);
    read_description(state, toolchain, compiler, is_cxx, description);
    return toolchain;
}
