#include "builder/image/runtime.h"

#include "builder/toolchain/doctor/probe.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

/* What gcc links without being asked, and what eCos's linker scripts name. */
static const char *const runtime_files[] = {
    "libgcc.a", "libgcc_eh.a", "libsupc++.a", "libc.a",      "libc_nonshared.a", "crt1.o",
    "Scrt1.o",  "crti.o",      "crtbegin.o",  "crtbeginS.o", "crtend.o",         "crtendS.o",
};

/* The build may have been given another prefix than the configuration's, and ecos.mak has it. */
static const char *command_prefix(struct arena *arena, const struct plan *plan)
{
    static const char setting[] = "ECOS_COMMAND_PREFIX =";
    const char *found = strstr(
        file_text(arena, path_join(arena, plan->prefix, APPLICATION_SETTINGS_FILE)), setting);
    const char *value = found ? found + strlen(setting) : plan->command_prefix;
    char *prefix = text_on_one_line(arena, arena_copy_part(arena, value, strcspn(value, "\n")));
    if (text_ends_with(prefix, "-"))
        prefix[strlen(prefix) - 1] = '\0';
    return prefix;
}

static const char *ask_compiler(struct arena *arena, const struct plan *plan)
{
    const char *compiler = compiler_locate(arena, command_prefix(arena, plan));
    if (!compiler)
        return "";
    struct words command = {0};
    struct words parts[] = {WORDS(compiler, "-E", "-v", "-xc", "-"),
                            machine_flags(arena, words_split(arena, plan->global_ldflags))};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        FOR_EACH (word, parts[i])
            vector_push(arena, &command, *word);
    struct process process = {
        .command = command, .input = STREAM_NULL, .output = STREAM_NULL, .errors = STREAM_PIPED};
    struct buffer output = {0};
    process_run(&process, &output);
    return buffer_finish(&output, arena);
}

static void add_library(struct arena *arena, struct runtime *runtime, const char *name)
{
    FOR_EACH (folder, runtime->library_folders) {
        const char *path = path_tidy(arena, path_join(arena, *folder, name));
        if (file_is_regular(path)) {
            vector_push(arena, &runtime->libraries, path);
            return;
        }
    }
}

/* gcc -v lists each folder of headers on a line of its own, after one blank. */
struct runtime runtime_find(struct arena *arena, const struct plan *plan)
{
    static const char library_path[] = "LIBRARY_PATH=";
    struct runtime runtime = {0};
    struct words lines = words_split_at(arena, ask_compiler(arena, plan), '\n');
    FOR_EACH (line, lines) {
        if (text_starts_with(*line, library_path))
            runtime.library_folders = words_split_at(arena, *line + strlen(library_path), ':');
        else if (text_starts_with(*line, " /") && file_is_directory(*line + 1))
            vector_push(arena, &runtime.header_folders, *line + 1);
    }
    FOR_EACH (folder, runtime.library_folders)
        *folder = path_tidy(arena, *folder);
    for (size_t i = 0; i < COUNT_OF(runtime_files); i++)
        add_library(arena, &runtime, runtime_files[i]);
    return runtime;
}

bool runtime_owns(const struct runtime *runtime, const char *path)
{
    FOR_EACH (folder, runtime->library_folders)
        if (path_is_within(path, *folder))
            return true;
    return strstr(path, "/lib/gcc/"); /* for a compiler that could not be asked */
}
