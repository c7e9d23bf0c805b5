/* The identity of tools: the content of their programs and libraries, wherever they lie. */
#include <stdlib.h>

#include "builder/cache/memo.h"
#include "builder/cache/task.h"
#include "builder/inputs/depfile.h"
#include "builder/inputs/tool_flags.h"

/* What a program prints, less the last line end. NULL if it fails. */
static char *ask(struct cache *cache, struct words program, struct words question)
{
    struct process process = {.environment =
                                  WORDS("LC_ALL=C", "SUNPRO_DEPENDENCIES", "DEPENDENCIES_OUTPUT"),
                              .input = STREAM_NULL,
                              .output = STREAM_PIPED,
                              .errors = STREAM_PIPED};
    FOR_EACH (word, program)
        vector_push(cache->arena, &process.command, *word);
    FOR_EACH (word, question)
        vector_push(cache->arena, &process.command, *word);
    struct buffer answer = {0};
    bool succeeded = process_run(&process, &answer) == 0;
    answer.length -= answer.length && answer.bytes[answer.length - 1] == '\n';
    char *text = buffer_finish(&answer, cache->arena);
    return succeeded ? text : NULL;
}

/* Its updates are frequent, and no part of what a tool does. */
static bool is_c_library(const char *path)
{
    static const char *const starts[] = {"ld-", "libc.so", "libm.so", "libdl.so", "libpthread.so"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (text_starts_with(path_name(path), starts[i]))
            return true;
    return false;
}

static bool add_content(struct cache *cache, struct digester *digester, const char *path,
                        struct buffer *out)
{
    struct digest digest;
    memo_watch(cache, out, path);
    if (!digest_file(DIGEST_SHA256, path, &digest))
        return false;
    digester_add_text(digester, digest.text);
    return true;
}

/* Much of an assembler or a linker may be in its shared libraries. */
static bool describe_program(struct cache *cache, struct words subject, struct buffer *out)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    const char *path = subject.at[0];
    const char *listing = text_ends_with(path, ".a") ? NULL : ask(cache, WORDS("ldd"), subject);
    struct words libraries = words_split(cache->arena, listing ? listing : "");
    bool is_known = add_content(cache, &digester, path, out);
    FOR_EACH (library, libraries)
        if (**library == '/' && !is_c_library(*library))
            is_known &= add_content(cache, &digester, *library, out);
    row_add(out, "digest", digester_finish(&digester).text);
    return is_known;
}

static void add_tool(struct cache *cache, struct task *task, const char *name, const char *path)
{
    const char *digest = table_get(&cache->memos, path);
    struct memo memo = {0};
    if (!digest)
        memo = memo_recall(cache, describe_program, WORDS(path), file_stamp(cache->arena, path));
    FOR_EACH (row, memo)
        if (text_equal(row->at[0], "digest"))
            table_put(cache->arena, &cache->memos, path, digest = row->at[1]);
    if (digest)
        task_add(cache, task, "tool", name, digest);
    else
        task_doubt(cache, task, "%s cannot be read", path);
}

static const char *real_path(struct cache *cache, const char *path)
{
    char *real = realpath(path, NULL);
    const char *copy = real ? arena_copy(cache->arena, real) : NULL;
    free(real);
    return copy;
}

static bool is_launcher(struct cache *cache, const char *path)
{
    const char *real = real_path(cache, path);
    return real && words_contain(WORDS("ccache", "distcc", "icecc", "sccache"), path_name(real));
}

/* The file that does the work: a link to ccache only passes it on. NULL if there is none. */
static const char *locate(struct cache *cache, const char *name)
{
    struct words places = program_locations(cache->arena, name);
    FOR_EACH (place, places)
        if (!is_launcher(cache, *place))
            return **place == '/' ? *place : NULL;
    return NULL;
}

void task_use_program(struct cache *cache, struct task *task, const char *name)
{
    const char *path = locate(cache, name);
    struct words places = path ? (struct words){0} : program_locations(cache->arena, name);
    if (path)
        add_tool(cache, task, path_name(name), path);
    else if (!places.count || !is_launcher(cache, places.at[0]))
        task_doubt(cache, task, "it is not certain which file %s is", name);
}

static const char *after(const char *text, const char *start)
{
    return text_starts_with(text, start) ? text + strlen(start) : NULL;
}

/* Takes what it needs from the report of `gcc -v`. False if that has no search path. */
static bool read_report(struct cache *cache, char *report, struct buffer *out)
{
    struct words directories = {0};
    bool has_list = search_path_in_report(cache->arena, report, &directories);
    FOR_EACH (directory, directories)
        row_add(out, "directory", *directory);
    while (report) {
        char *line = strsep(&report, "\n");
        const char *driver = after(line, "COLLECT_GCC="),
                   *specs = after(line, "Reading specs from ");
        if (driver && (driver = locate(cache, driver)))
            row_add(out, "tool", "driver", driver);
        if (specs)
            row_add(out, "tool", "specs", specs);
    }
    return has_list;
}

/* A part may turn up in any of the compiler's own directories. */
static void watch_own_directories(struct cache *cache, char *listing, const char *heading,
                                  struct words names, struct buffer *out)
{
    const char *list = strstr(listing, heading);
    if (!list)
        return;
    list += strlen(heading);
    list = arena_copy_part(cache->arena, list, strcspn(list, "\n"));
    struct words directories = words_split_at(cache->arena, list, ':');
    FOR_EACH (directory, directories) {
        if (text_ends_with(*directory, "/") && !file_exists(*directory))
            memo_watch(cache, out, *directory);
        else
            FOR_EACH (name, names)
                memo_watch(cache, out, arena_format(cache->arena, "%s%s", *directory, *name));
    }
}

static void find_parts(struct cache *cache, struct words compiler, const char *question,
                       struct words names, struct buffer *out)
{
    FOR_EACH (name, names) {
        const char *answer =
            ask(cache, compiler, WORDS(arena_format(cache->arena, "%s=%s", question, *name)));
        /* A bare name means that the compiler has none of its own, and will try PATH. */
        if (answer && *answer)
            row_add(out, *answer == '/' ? "tool" : "sought", *name, answer);
    }
}

static bool describe_compiler(struct cache *cache, struct words compiler, struct buffer *out)
{
    struct words programs =
        WORDS("cc1", "cc1plus", "as", "collect2", "ld", "real-ld", "collect-ld");
    struct words libraries = WORDS("libgcc.a", "libgcc_eh.a", "libsupc++.a", "specs");
    char *directories = ask(cache, compiler, WORDS("-print-search-dirs"));
    if (!directories)
        return false;
    watch_own_directories(cache, directories, "programs: =", programs, out);
    watch_own_directories(cache, directories, "libraries: =", libraries, out);
    find_parts(cache, compiler, "-print-prog-name", programs, out);
    find_parts(cache, compiler, "-print-file-name", libraries, out);
    FOR_EACH (word, compiler)
        if (after(*word, "-fuse-ld="))
            find_parts(cache, compiler, "-print-prog-name",
                       WORDS(arena_format(cache->arena, "ld.%s", after(*word, "-fuse-ld="))), out);
    /* There may be no compiler for C++. */
    read_report(cache, ask(cache, compiler, WORDS("-E", "-v", "-xc++", "/dev/null")), out);
    return read_report(cache, ask(cache, compiler, WORDS("-E", "-v", "-xc", "/dev/null")), out);
}

/* A wrapper may choose its compiler by anything at all, so it is asked every time. */
static const char *compiler_context(struct cache *cache, struct words compiler)
{
    struct buffer context = {0};
    bool is_direct = true;
    buffer_add(&context,
               environment_text(cache, WORDS("PATH", "CPATH", "C_INCLUDE_PATH",
                                             "CPLUS_INCLUDE_PATH", "LIBRARY_PATH", "COMPILER_PATH",
                                             "GCC_EXEC_PREFIX", "GCC_ROOT", "BINUTILS_ROOT")));
    FOR_EACH (name, compiler) {
        const char *path = locate(cache, *name);
        const char *real = path ? real_path(cache, path) : NULL;
        if (!real)
            continue;
        buffer_add_all(&context, path, " ", file_stamp(cache->arena, path), "\n");
        struct buffer start = {0};
        bool is_script =
            file_read_at_most(real, &start, 1 << 16) && text_starts_with(buffer_text(&start), "#!");
        is_direct &= !is_script && (strstr(path_name(real), "gcc") || strstr(real, "clang"));
        buffer_free(&start);
    }
    const char *answer = is_direct ? NULL : ask(cache, compiler, WORDS("-print-search-dirs"));
    buffer_add(&context, answer ? answer : "");
    return buffer_finish(&context, cache->arena);
}

/* A memo with the programs in PATH located, and each directory's real path as its third field. */
static const struct memo *toolchain_of(struct cache *cache, struct words compiler,
                                       struct words selectors)
{
    struct words command = {0};
    FOR_EACH (word, compiler)
        vector_push(cache->arena, &command, *word);
    FOR_EACH (word, selectors)
        vector_push(cache->arena, &command, *word);
    const char *key = arena_format(cache->arena, "\n%s", shell_join(cache->arena, command));
    struct memo *memo = table_get(&cache->memos, key);
    if (memo)
        return memo;
    memo = arena_new(cache->arena, struct memo);
    *memo = memo_recall(cache, describe_compiler, command, compiler_context(cache, compiler));
    FOR_EACH (row, *memo) {
        const char *found = text_equal(row->at[0], "sought") ? locate(cache, row->at[2]) : NULL;
        if (found)
            *row = (struct row){{"tool", row->at[1], found}};
        if (text_equal(row->at[0], "directory") && *row->at[1] == '/')
            row->at[2] = real_path(cache, row->at[1]);
    }
    table_put(cache->arena, &cache->memos, key, memo);
    return memo;
}

void task_use_toolchain(struct cache *cache, struct task *task, struct words compiler,
                        struct words selectors)
{
    struct arena *arena = cache->arena;
    const struct memo *memo = compiler.count ? toolchain_of(cache, compiler, selectors) : NULL;
    if (!memo || !memo->count) {
        task_doubt(cache, task, "the compiler does not tell what it consists of");
        return;
    }
    if (task->toolchain == memo)
        return;
    task->toolchain = memo;
    FOR_EACH (name, compiler)
        task_use_program(cache, task, *name);
    struct words existing = {0};
    FOR_EACH (row, *memo) {
        if (text_equal(row->at[0], "tool"))
            add_tool(cache, task, row->at[1], row->at[2]);
        if (!text_equal(row->at[0], "directory"))
            continue;
        const char *directory = path_seen_from(arena, task->package->directory, row->at[1]);
        if (!words_contain(task->system_directories, directory))
            vector_push(arena, &task->system_directories, directory);
        task->has_late_directories |= words_contain(task->directories, directory);
        if (row->at[2] && *row->at[2])
            vector_push(arena, &existing, row->at[2]);
    }
    task_add(cache, task, "tool", "include path", portable_command(cache, existing));
}

static bool describe_maps(struct cache *cache, struct words subject, struct buffer *out)
{
    const char *maps = probe_maps(cache->arena, subject.at[0]);
    row_add(out, "maps", maps);
    /* No answer at all may be a passing failure. */
    return !text_equal(maps, MAPS_NONE);
}

const char *cache_probe_maps(struct cache *cache, struct arena *arena, const char *compiler)
{
    struct words words = {0};
    if (!cache || !split_command(arena, compiler, &words) || !words.count)
        return probe_maps(arena, compiler);
    struct memo memo =
        memo_recall(cache, describe_maps, WORDS(compiler, "maps"), compiler_context(cache, words));
    return memo.count ? memo.at[0].at[1] : MAPS_NONE;
}
