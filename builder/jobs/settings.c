#include "builder/jobs/settings.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "builder/cache/hooks.h"
#include "builder/generate/record.h"
#include "builder/generate/tree.h"
#include "builder/plan/rows.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

#define SETTINGS_FORMAT "cdlkit settings 1"
#define PROBE_ARCHIVE STATE_DIRECTORY "/probe.a"

#define FIELD(name)                                                                                \
    {                                                                                              \
#name, offsetof(struct settings, name)                                                     \
    }
static const struct {
    const char *name;
    size_t offset;
} fields[] = {
    FIELD(build_tree),    FIELD(prefix),         FIELD(program_suffix), FIELD(outer_include_path),
    FIELD(overrides),     FIELD(compiler),       FIELD(archiver),       FIELD(host_compiler),
    FIELD(tools),         FIELD(context),        FIELD(compiler_maps),  FIELD(host_compiler_maps),
    FIELD(archiver_mode), FIELD(command_prefix),
};

static const char **field_of(const struct settings *settings, size_t index)
{
    return (const char **)((const char *)settings + fields[index].offset);
}

bool settings_save(const struct settings *settings, struct diagnostics *diagnostics)
{
    struct buffer text = {0};
    row_add(&text, SETTINGS_FORMAT);
    FOR_EACH (map, settings->maps)
        row_add(&text, "map", *map);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        row_add(&text, fields[i].name, *field_of(settings, i));
    bool saved = tree_replace_file(SETTINGS_FILE, buffer_span(&text), diagnostics);
    buffer_free(&text);
    return saved;
}

bool settings_load(struct settings *settings, struct arena *arena)
{
    *settings = (struct settings){0};
    char *position = rows_read(arena, SETTINGS_FILE, SETTINGS_FORMAT);
    size_t next = 0;
    for (struct row row; position && next < COUNT_OF(fields) && rows_next(&position, &row);) {
        if (text_equal(row.at[0], "map"))
            vector_push(arena, &settings->maps, row.at[1]);
        else if (text_equal(row.at[0], fields[next].name))
            *field_of(settings, next++) = row.at[1];
    }
    return next == COUNT_OF(fields);
}

const char *variable_value(struct words variables, const char *name)
{
    FOR_EACH (variable, variables)
        if (text_starts_with(*variable, name) && (*variable)[strlen(name)] == '=')
            return *variable + strlen(name) + 1;
    return "";
}

static const char *environment_value(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

static const char *finish(struct arena *arena, struct digester *digester)
{
    return arena_copy(arena, digester_finish(digester).text);
}

/* Not a whole stamp: a new hard link, or a new container, changes that for the same program. */
static void add_program(struct arena *arena, struct digester *digester, const char *path)
{
    char resolved[PATH_MAX];
    struct stat status;
    if (realpath(path, resolved) && stat(resolved, &status) == 0)
        digester_add_text(
            digester, arena_format(arena, "%s %lld %lld.%ld", resolved, (long long)status.st_size,
                                   (long long)status.st_mtim.tv_sec, status.st_mtim.tv_nsec));
}

void digest_program(struct arena *arena, struct digester *digester, const char *name)
{
    /* Every match counts: the first may be a link to ccache, which runs the second. */
    struct words places = program_locations(arena, name);
    FOR_EACH (place, places)
        add_program(arena, digester, *place);
}

static const char *identify(struct arena *arena, const char *command)
{
    static const char *const environment[] = {
        "CPATH",           "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH",
        "GCC_EXEC_PREFIX", "COMPILER_PATH",  "SOURCE_DATE_EPOCH"};
    struct digester digester = digester_start(DIGEST_SHA256);
    struct words words = words_split(arena, command);
    FOR_EACH (word, words) {
        digester_add_text(&digester, *word);
        if (**word != '-')
            digest_program(arena, &digester, *word);
    }
    for (size_t i = 0; i < COUNT_OF(environment); i++)
        digester_add_text(&digester, environment_value(environment[i]));
    return finish(arena, &digester);
}

static bool accepts(struct arena *arena, const char *tool, const char *arguments)
{
    struct process probe = {.command =
                                WORDS("sh", "-c", arena_format(arena, "%s %s", tool, arguments)),
                            .input = STREAM_NULL,
                            .output = STREAM_NULL,
                            .errors = STREAM_NULL};
    return process_run(&probe, NULL) == 0;
}

const char *probe_maps(struct arena *arena, const char *compiler)
{
    if (accepts(arena, compiler, "-fdebug-prefix-map=/a=/b -fmacro-prefix-map=/a=/b -E -xc -"))
        return MAPS_BOTH;
    return accepts(arena, compiler, "-fdebug-prefix-map=/a=/b -E -xc -") ? MAPS_DEBUG : MAPS_NONE;
}

static const char *probe_archiver(struct arena *arena, const char *archiver)
{
    bool deterministic = accepts(arena, archiver, "rcsD " PROBE_ARCHIVE);
    unlink(PROBE_ARCHIVE);
    return deterministic ? "rcsD" : "rcs";
}

/* Empty if no step uses it. */
static const char *host_compiler(const struct plan *plan, struct words variables)
{
    FOR_EACH (step, plan->steps)
        FOR_EACH (line, step->recipe)
            if (strstr(*line, "HOST_CC"))
                return variable_value(variables, "HOST_CC");
    return "";
}

static void identify_tools(struct settings *settings, struct arena *arena, const struct plan *plan,
                           struct words variables)
{
    const char *prefix = settings->command_prefix;
    settings->compiler =
        identify(arena, arena_format(arena, "%s %sas %sld", variable_value(variables, "CC"), prefix,
                                     prefix));
    settings->archiver = identify(arena, variable_value(variables, "AR"));
    settings->host_compiler = identify(arena, host_compiler(plan, variables));
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester,
                       WORDS(settings->compiler, settings->archiver, settings->host_compiler));
    digester_add_text(&digester, identify(arena, variable_value(variables, "OBJCOPY")));
    settings->tools = finish(arena, &digester);
}

void settings_probe(struct settings *settings, struct arena *arena, const struct plan *plan,
                    struct words variables, struct cache *cache)
{
    const char *host = host_compiler(plan, variables);
    struct settings old;
    bool known = settings_load(&old, arena);
    settings->compiler_maps = known && text_equal(old.compiler, settings->compiler)
                                  ? old.compiler_maps
                                  : cache_probe_maps(cache, arena, variable_value(variables, "CC"));
    settings->archiver_mode = known && text_equal(old.archiver, settings->archiver)
                                  ? old.archiver_mode
                                  : probe_archiver(arena, variable_value(variables, "AR"));
    if (known && text_equal(old.host_compiler, settings->host_compiler))
        settings->host_compiler_maps = old.host_compiler_maps;
    else
        settings->host_compiler_maps = *host ? cache_probe_maps(cache, arena, host) : MAPS_NONE;
}

/* These change how a build runs, or the tests' names, but nothing that it makes. */
static bool is_harmless(const char *assignment)
{
    static const char *const names[] = {"V",      "LAUNCHER",   "IGNORE_LINK_ERRORS",
                                        "EXEEXT", "ECOSCONFIG", "PATH_MAP"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (span_is((struct span){assignment, strcspn(assignment, ":=")}, names[i]))
            return true;
    return false;
}

/* In MAKEFLAGS the assignments follow "--", and a backslash protects a blank. */
static const char *command_line_variables(struct arena *arena)
{
    const char *flags = getenv("MAKEFLAGS");
    const char *rest = flags ? strstr(flags, "-- ") : NULL;
    struct words assignments = {0};
    for (rest = rest ? rest + strlen("-- ") : ""; *rest; rest += *rest == ' ') {
        const char *start = rest;
        while (*rest && *rest != ' ')
            rest += rest[0] == '\\' && rest[1] ? 2 : 1;
        if (rest > start && !is_harmless(start))
            vector_push(arena, &assignments, arena_copy_part(arena, start, (size_t)(rest - start)));
    }
    words_sort(&assignments);
    return words_join(arena, assignments, " ");
}

static void add_map(struct arena *arena, struct words *maps, const char *from, const char *to)
{
    const char *map = arena_format(arena, "%s=%s", from, to);
    if (words_contain(*maps, map))
        return;
    /* The last option that matches wins, so a directory must precede those inside it. */
    vector_push(arena, maps, map);
    for (size_t i = maps->count - 1; i > 0; i--) {
        const char *before = maps->at[i - 1];
        if ((size_t)(strrchr(before, '=') - before) <= strlen(from))
            return;
        maps->at[i] = before;
        maps->at[i - 1] = map;
    }
}

static struct words maps_of(struct arena *arena, const struct plan *plan, const char *prefix)
{
    struct words maps = {0};
    if (text_equal(environment_value("PATH_MAP"), "0"))
        return maps;
    add_map(arena, &maps, plan->build_tree, MAPPED_BUILD_TREE);
    add_map(arena, &maps, prefix, MAPPED_PREFIX);
    FOR_EACH (package, plan->packages)
        add_map(arena, &maps, (*package)->root, MAPPED_REPOSITORY);
    return maps;
}

static const char *context_of(struct arena *arena, const struct settings *settings,
                              const struct plan *plan, struct words variables)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester, variables);
    digester_add_words(&digester, settings->maps);
    digester_add_words(&digester, WORDS(settings->build_tree, settings->overrides, settings->tools,
                                        settings->program_suffix));
    FOR_EACH (each, plan->packages)
        digester_add_words(&digester, WORDS((*each)->sources, (*each)->cflags, (*each)->ldflags,
                                            (*each)->has_old_rules ? "old" : ""));
    return finish(arena, &digester);
}

struct settings settings_make(struct arena *arena, const struct plan *plan, struct words variables)
{
    const char *prefix = path_tidy(arena, variable_value(variables, "PREFIX"));
    struct settings settings = {
        .build_tree = plan->build_tree,
        .prefix = prefix,
        .command_prefix = variable_value(variables, "COMMAND_PREFIX"),
        .program_suffix = environment_value("EXEEXT"),
        .outer_include_path = variable_value(variables, "OUTER_INCLUDE_PATH"),
        .overrides = command_line_variables(arena),
        .maps = maps_of(arena, plan, prefix),
    };
    identify_tools(&settings, arena, plan, variables);
    settings.context = context_of(arena, &settings, plan, variables);
    return settings;
}

void add_map_options(struct arena *arena, struct words *options, const char *abilities,
                     struct words maps)
{
    struct words kinds = words_split(arena, abilities);
    FOR_EACH (kind, kinds)
        FOR_EACH (map, maps)
            vector_push(arena, options, arena_format(arena, "-f%s-prefix-map=%s", *kind, *map));
}
