#include "builder/toolchain/doctor/probe.h"

#include <sys/stat.h>

#include "builder/toolchain/doctor/pattern.h"
#include "support/digest.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-+_"

static bool consists_of(const char *text, const char *characters)
{
    return !text[strspn(text, characters)];
}

const char *compiler_name(struct arena *arena, const char *prefix)
{
    return text_concatenate(arena, prefix, *prefix ? "-gcc" : "gcc");
}

const char *compiler_locate(struct arena *arena, const char *prefix)
{
    const char *name = path_tidy(arena, compiler_name(arena, prefix));
    struct words locations = program_locations(arena, path_name(name));
    FOR_EACH (location, locations)
        if (**location == '/' &&
            (!strchr(name, '/') || text_equal(path_tidy(arena, *location), name)))
            return *location;
    return NULL;
}

bool compiler_is_missing(struct arena *arena, const char *prefix)
{
    return consists_of(prefix, NAME_CHARACTERS "./") &&
           !program_locations(arena, compiler_name(arena, prefix)).count;
}

static bool chooses_machine(const char *flag)
{
    if (text_starts_with(flag, "-G"))
        return flag[2] && consists_of(flag + 2, "0123456789");
    if (text_starts_with(flag, "-m")) /* clang's -mllvm and -mmlir pass on what follows them. */
        return consists_of(flag, NAME_CHARACTERS "=.,") && !text_starts_with(flag, "-mllvm") &&
               !text_starts_with(flag, "-mmlir");
    return text_equal(flag, "-EL") || text_equal(flag, "-EB");
}

struct words machine_flags(struct arena *arena, struct words flags)
{
    struct words chosen = {0};
    FOR_EACH (flag, flags)
        if (chooses_machine(*flag))
            vector_push(arena, &chosen, *flag);
    /* A MIPS compiler for Linux refuses the one without the other. */
    if (words_contain(flags, "-mno-abicalls"))
        vector_push(arena, &chosen, "-fno-pic");
    return chosen;
}

bool flag_suits_probe(const char *flag)
{
    if (text_starts_with(flag, "-Wl,--no-warn-") || text_equal(flag, "-Wl,--fatal-warnings"))
        return consists_of(flag + strlen("-Wl,"), NAME_CHARACTERS);
    bool is_switch = text_starts_with(flag, "-O") || text_starts_with(flag, "-fno-") ||
                     text_starts_with(flag, "--no-");
    return chooses_machine(flag) || (is_switch && consists_of(flag, NAME_CHARACTERS));
}

struct words compiler_files(struct arena *arena, const char *compiler)
{
    struct words files = {0};
    const char *name = path_name(compiler);
    struct words tools = WORDS("gcc", "as", "ld");
    FOR_EACH (tool, tools) {
        int prefix = (int)(strlen(name) - strlen("gcc"));
        struct words found =
            program_locations(arena, arena_format(arena, "%.*s%s", prefix, name, *tool));
        FOR_EACH (file, found)
            vector_push(arena, &files, *file);
    }
    return files;
}

static struct words make_command(struct arena *arena, const char *compiler, struct words machine,
                                 const struct probe *probe)
{
    static const char *const stages[] = {
        [PROBE_COMPILES] = "-c",
        [PROBE_EMITS] = "-S",
        [PROBE_LINKS] = "-nostdlib -static -T probe.ld",
    };
    struct words parts[] = {
        WORDS(compiler, "-o", "probe.out", text_concatenate(arena, "probe", probe->suffix)),
        words_split(arena, stages[probe->kind]),
        machine,
        probe->flags,
    };
    struct words command = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        FOR_EACH (word, parts[i])
            vector_push(arena, &command, *word);
    return command;
}

static const char *key_of(struct arena *arena, struct words command, const struct probe *probe)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester, command);
    digester_add_words(&digester, WORDS(probe->source, probe->detail));
    struct words files = compiler_files(arena, command.at[0]);
    FOR_EACH (file, files) {
        struct stat status = {0};
        (void)stat(*file, &status);
        digester_add_text(&digester,
                          arena_format(arena, "%s %lld %llu %lld.%ld", *file,
                                       (long long)status.st_size, (unsigned long long)status.st_ino,
                                       (long long)status.st_ctim.tv_sec, status.st_ctim.tv_nsec));
    }
    return arena_copy(arena, digester_finish(&digester).text);
}

/* The first line that tells of a fault, less the tool's path and the place in the probe. */
static const char *first_complaint(struct arena *arena, const char *said)
{
    struct words lines = words_split_at(arena, said, '\n');
    FOR_EACH (line, lines) {
        const char *error = strcasestr(*line, "error: ");
        const char *linker = strstr(*line, "ld: ");
        if (error)
            return error + strlen("error: ");
        if (linker && !strstr(*line, "warning: ") && !text_ends_with(*line, ":"))
            return linker + strlen("ld: ");
    }
    return "";
}

static bool write_scratch(struct prober *prober, const char *name, const char *text)
{
    const char *path = path_join(prober->arena, prober->scratch, name);
    return file_replace(path, span_of(text_concatenate(prober->arena, text, "\n")), REGENERABLE) ||
           report_errno(prober->diagnostics, "write", path);
}

static bool has_emitted(struct prober *prober, const char *pattern)
{
    struct buffer assembly = {0};
    bool found = file_read(path_join(prober->arena, prober->scratch, "probe.out"), &assembly) &&
                 pattern_occurs(pattern, buffer_text(&assembly));
    buffer_free(&assembly);
    return found;
}

static bool ask(struct prober *prober, struct words command, const struct probe *probe,
                struct probe_result *result)
{
    struct arena *arena = prober->arena;
    if (!prober->scratch && !(prober->scratch = subtree_make_temporary(arena, prober->diagnostics)))
        return false;
    if (!write_scratch(prober, text_concatenate(arena, "probe", probe->suffix), probe->source) ||
        (probe->kind == PROBE_LINKS && !write_scratch(prober, "probe.ld", probe->detail)))
        return false;
    struct process process = {
        .command = command,
        .directory = prober->scratch,
        .environment = WORDS("LC_ALL=C", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"),
        .input = STREAM_NULL,
        .output = STREAM_PIPED,
        .errors = STREAM_PIPED,
    };
    struct buffer said = {0};
    int status = process_run(&process, &said);
    bool has_run = status < 0 ? report_errno(prober->diagnostics, "run", command.at[0])
                              : status < 128 || report_error(prober->diagnostics, NOWHERE,
                                                             "%s was killed", command.at[0]);
    result->holds = !status && (probe->kind != PROBE_EMITS || has_emitted(prober, probe->detail));
    result->complaint = status ? first_complaint(arena, buffer_text(&said)) : "";
    buffer_free(&said);
    return has_run;
}

const struct probe_result *probe_run(struct prober *prober, const char *compiler,
                                     struct words machine, const struct probe *probe)
{
    struct arena *arena = prober->arena;
    struct words command = make_command(arena, compiler, machine, probe);
    const char *key = key_of(arena, command, probe);
    struct probe_result *result = table_get(&prober->results, key);
    if (!result) {
        result = arena_new(arena, struct probe_result);
        if (!ask(prober, command, probe, result))
            return NULL;
        table_put(arena, &prober->results, key, result);
    }
    if (!strstr(buffer_text(&prober->memo), key))
        buffer_format(&prober->memo, "%s\t%d\t%s\n", key, result->holds,
                      text_on_one_line(arena, result->complaint));
    return result;
}

void prober_load(struct prober *prober, const char *path)
{
    struct arena *arena = prober->arena;
    struct words lines = words_split_at(arena, file_text(arena, path), '\n');
    FOR_EACH (line, lines) {
        struct words fields = words_split_at(arena, *line, '\t');
        if (fields.count != 3)
            continue;
        struct probe_result result = {text_equal(fields.at[1], "1"), fields.at[2]};
        table_put(arena, &prober->results, fields.at[0],
                  arena_copy_bytes(arena, &result, sizeof result));
    }
}

void prober_save(struct prober *prober, const char *path)
{
    if (prober->scratch && directory_make(path_directory(prober->arena, path)) &&
        subtree_remove(path))
        (void)file_replace(path, buffer_span(&prober->memo), REGENERABLE);
}

void prober_free(struct prober *prober)
{
    if (prober->scratch)
        (void)subtree_remove(prober->scratch);
    buffer_free(&prober->memo);
}
