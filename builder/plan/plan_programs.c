#include "builder/plan/plan_programs.h"

#include <fnmatch.h>

#include "builder/plan/finder.h"
#include "builder/plan/make_text.h"
#include "support/path.h"
#include "support/process.h"

struct program_planner {
    struct plan *plan;
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct plan_program *program;
    struct plan_package *package;
    struct table sources;
};

static bool has_wildcard(const char *pattern)
{
    return strpbrk(pattern, "*?[") != NULL;
}

/* `**` leaves out links, which may lead in a circle, hidden folders, and what is built. */
static bool is_searched(const struct program_planner *planner, const struct directory_entry *entry,
                        const char *path)
{
    const char *project = plan_project_directory(planner->arena, planner->plan);
    return entry->is_directory && !entry->is_link && *entry->name != '.' &&
           !text_equal(path, path_join(planner->arena, project, PROJECT_BUILD_FOLDER));
}

/* Each directory that is listed is watched, so a new source makes the tree out of date. */
static void expand(struct program_planner *planner, const char *directory, const char *pattern,
                   struct words *found)
{
    struct arena *arena = planner->arena;
    size_t length = strcspn(pattern, "/");
    const char *first = arena_copy_part(arena, pattern, length);
    const char *rest = pattern + length + strspn(pattern + length, "/");
    if (!has_wildcard(first) && *rest) {
        expand(planner, path_join(arena, directory, first), rest, found);
        return;
    }
    struct directory_entries entries = finder_list(planner->plan->finder, directory);
    if (text_equal(first, "**")) {
        expand(planner, directory, *rest ? rest : "*", found);
        FOR_EACH (entry, entries) {
            const char *path = path_tidy(arena, path_join(arena, directory, entry->name));
            if (is_searched(planner, entry, path))
                expand(planner, path, pattern, found);
        }
        return;
    }
    FOR_EACH (entry, entries) {
        if (!text_equal(first, entry->name) && fnmatch(first, entry->name, FNM_PERIOD) != 0)
            continue;
        const char *path = path_tidy(arena, path_join(arena, directory, entry->name));
        if (entry->is_directory && *rest)
            expand(planner, path, rest, found);
        else if (!entry->is_directory && !*rest)
            vector_push(arena, found, path);
    }
}

/* Every source has an object of its own, wherever it lies and whatever its suffix. */
static const char *object_of(struct program_planner *planner, const char *source)
{
    struct arena *arena = planner->arena;
    const char *project = plan_project_directory(arena, planner->plan);
    bool is_inside = path_is_within(source, project) && !text_equal(project, "/");
    const char *name = text_concatenate(arena, is_inside ? "objects" : "objects/.root",
                                        source + (is_inside ? strlen(project) : 0), ".o");
    while (strstr(name, "/../"))
        name = text_replace(arena, name, "/../", "/.up/");
    return name;
}

static bool check_is_one_line(const struct program_planner *planner,
                              const struct project_line *line, const char *word)
{
    return !strpbrk(word, "\n\r") ||
           report_error(planner->diagnostics, line->place,
                        "a build cannot use `%s`: it has a line end in it",
                        text_on_one_line(planner->arena, word));
}

static bool add_source(struct program_planner *planner, const struct project_line *line,
                       const char *source)
{
    /* The source's own name may be anything, so make is always asked about a stand-in. */
    struct plan_compilation compilation = {.package = planner->package,
                                           .source = source,
                                           .object = object_of(planner, source),
                                           .has_namesake = true};
    if (source_language(compilation_suffix(&compilation)) == LANGUAGE_UNKNOWN) {
        report_error(planner->diagnostics, line->place, "%s is not C, C++ or assembler", source);
        return report_hint(planner->diagnostics, "the suffixes are .c, .cxx, .cpp, .cc, .S and .s");
    }
    if (table_add(planner->arena, &planner->sources, source))
        vector_push(planner->arena, &planner->program->compilations, compilation);
    return check_is_one_line(planner, line, source);
}

static bool add_sources(struct program_planner *planner, const struct project_line *line)
{
    size_t matches = 0;
    FOR_EACH (word, line->words) {
        const char *pattern = path_expand_home(planner->arena, *word);
        struct words found = {0};
        expand(planner, *pattern == '/' ? "/" : line->directory, pattern + strspn(pattern, "/"),
               &found);
        if (!found.count && file_is_directory(line_path(planner->arena, line, *word))) {
            report_error(planner->diagnostics, line->place, "%s is a directory", *word);
            return report_hint(planner->diagnostics, "write a pattern, such as %s",
                               path_join(planner->arena, *word, "*.c"));
        }
        if (!found.count && !has_wildcard(pattern))
            return report_error(planner->diagnostics, line->place, "there is no source %s", *word);
        FOR_EACH (source, found)
            if (!add_source(planner, line, *source))
                return false;
        matches += found.count;
    }
    if (!matches && line->words.count)
        report_warning(planner->diagnostics, line->place, "no file matches this line");
    return true;
}

static void add_cflag(struct program_planner *planner, const char *flag)
{
    planner->package->cflags = text_concatenate(planner->arena, planner->package->cflags, " ",
                                                make_shell_word(planner->arena, flag));
}

/* The compiler runs in the build tree, so the usual flags get their paths from the project's. */
static const char *with_full_path(struct arena *arena, const struct project_line *line,
                                  const char *const *word)
{
    struct words flags = WORDS("-I", "-L", "-T", "-include", "-imacros", "-isystem", "-iquote");
    size_t start = SIZE_MAX;
    FOR_EACH (flag, flags) {
        if (word > line->words.at && text_equal(word[-1], *flag))
            start = 0;
        else if (start && text_starts_with(*word, *flag) && (*word)[strlen(*flag)])
            start = strlen(*flag);
    }
    const char *path = start == SIZE_MAX ? NULL : line_path(arena, line, *word + start);
    return path && file_exists(path) ? arena_format(arena, "%.*s%s", (int)start, *word, path)
                                     : *word;
}

static bool add_word(struct program_planner *planner, const struct project_line *line,
                     const char *const *at)
{
    const char *word = *at;
    struct arena *arena = planner->arena;
    struct plan_program *program = planner->program;
    const char *path = line_path(arena, line, word);
    bool is_file = strchr(word, '/') || text_ends_with(word, ".a") || text_ends_with(word, ".o");
    if (line->kind == LINE_INCLUDE_DIRS && !file_is_directory(path))
        return report_error(planner->diagnostics, line->place, "there is no directory %s", word);
    if (line->kind == LINE_INCLUDE_DIRS)
        add_cflag(planner, text_concatenate(arena, "-I", path));
    else if (line->kind == LINE_CFLAGS)
        add_cflag(planner, with_full_path(arena, line, at));
    else if (line->kind == LINE_LDFLAGS)
        vector_push(arena, &program->link_words, with_full_path(arena, line, at));
    else if (line->kind == LINE_LIBRARIES)
        vector_push(arena, &program->link_words,
                    is_file ? path : text_concatenate(arena, "-l", word));
    else
        words_add(arena, &program->formats, word);
    return check_is_one_line(planner, line, word);
}

static bool add_program(struct plan *plan, const struct project_program *described,
                        struct diagnostics *diagnostics)
{
    struct arena *arena = &plan->arena;
    struct plan_package *package = program_package_new(plan, described->name, plan->global_cflags);
    struct plan_program program = {.name = described->name, .package = package};
    struct program_planner planner = {plan, arena, diagnostics, &program, .package = package};
    FOR_EACH (line, described->lines) {
        if (line->kind == LINE_SOURCES && !add_sources(&planner, line))
            return false;
        FOR_EACH (word, line->words)
            if (line->kind != LINE_SOURCES && !add_word(&planner, line, word))
                return false;
    }
    vector_push(arena, &plan->programs, program);
    return program.compilations.count ||
           report_error(diagnostics, described->place, "the program %s has no sources",
                        program.name);
}

bool plan_add_programs(struct plan *plan, struct project_programs programs,
                       struct diagnostics *diagnostics)
{
    FOR_EACH (program, programs)
        if (!add_program(plan, program, diagnostics))
            return false;
    return true;
}

const char *program_forced_file(struct arena *arena, const struct plan_program *program,
                                const char *suffix)
{
    return arena_format(arena, STATE_DIRECTORY "/%s.forced.%s", program->name, suffix);
}
