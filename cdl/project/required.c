#include "cdl/project/required.h"

#include "repository/database/version.h"
#include "support/capture.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/installation.h"
#include "support/path.h"
#include "support/process.h"

static const char *layer_of(const struct project *project)
{
    return path_join(project->arena, project->directory, REQUIRED_LAYER);
}

static bool has_layer(const struct project *project)
{
    return file_exists(path_join(project->arena, layer_of(project), "ecos.db"));
}

const char *required_search_path(const struct project *project, struct project_lines lines,
                                 const char *search_path)
{
    return lines_last(lines, LINE_REQUIRE) && has_layer(project) &&
                   !text_ends_with(search_path, layer_of(project))
               ? text_concatenate(project->arena, search_path, ":", layer_of(project))
               : search_path;
}

static bool has_version(const struct package *package, const char *pattern)
{
    for (size_t i = 0; package && i < package->versions.count; i++)
        if (version_matches(package->versions.at[i]->name, pattern))
            return true;
    return false;
}

static bool is_overruled(struct project_lines lines, const struct project_line *line)
{
    FOR_EACH (later, lines)
        if (later > line && later->kind == LINE_REQUIRE &&
            text_equal(later->words.at[0], line->words.at[0]))
            return true;
    return false;
}

struct words required_by_lock(struct project_lines lines, const struct lock *lock,
                              struct repository *repository)
{
    struct words due = {0};
    FOR_EACH (pin, lock->pins)
        if (pin->is_fetched && lock_pins_package(lock, pin, pin->name) &&
            lines_last(lines, LINE_REQUIRE) &&
            !has_version(repository_package(repository, pin->name), pin->qualifier))
            vector_push(lock->arena, &due,
                        text_concatenate(lock->arena, pin->name, "=", pin->qualifier));
    return due;
}

struct words required_by_lines(const struct project *project, struct project_lines lines,
                               const struct lock *lock, struct repository *repository,
                               bool seeks_newer)
{
    struct arena *arena = project->arena;
    struct words due = {0};
    FOR_EACH (line, lines) {
        if (line->kind != LINE_REQUIRE || is_overruled(lines, line))
            continue;
        const char *pattern = line->words.count > 1 ? line->words.at[1] : "*";
        const struct package *package = repository_find_package(repository, line->words.at[0]);
        if (!has_version(package, pattern) || (seeks_newer && lines_last(lines, LINE_INDEX) &&
                                               !lock_choose(lock, package->name, pattern)))
            vector_push(arena, &due, text_concatenate(arena, line->words.at[0], "=", pattern));
    }
    return due;
}

static bool is_required(struct project_lines lines, struct repository *repository,
                        const struct package *package)
{
    FOR_EACH (line, lines)
        if (line->kind == LINE_REQUIRE &&
            repository_find_package(repository, line->words.at[0]) == package)
            return true;
    return false;
}

struct words required_unpinned_needs(const struct project *project, struct project_lines lines,
                                     const struct lock *lock, struct repository *repository)
{
    struct words names = {0};
    const struct layer *own = &repository->layers.at[repository->layers.count - 1];
    if (!lines_last(lines, LINE_INDEX) || !text_equal(own->root, layer_of(project)))
        return names;
    FOR_EACH (record, own->database.packages) {
        const struct package *package = repository_package(repository, (*record)->name);
        if (package && !is_required(lines, repository, package) &&
            !lock_choose(lock, package->name, "*"))
            vector_push(project->arena, &names, arena_copy(project->arena, package->name));
    }
    return names;
}

struct installer {
    const struct project *project;
    const struct installation *installation;
    const char *program;
    const char *search_path;
};

/* `install` and `upgrade` keep the terminal: they show progress, and may ask about a licence. */
static bool ecosadmin(const struct installer *installer, const struct project_line *line,
                      struct words arguments, const char *purpose)
{
    struct arena *arena = installer->project->arena;
    struct diagnostics *diagnostics = installer->project->diagnostics;
    enum stream stream = words_contain(WORDS("install", "upgrade"), arguments.at[0])
                             ? STREAM_INHERITED
                             : STREAM_PIPED;
    struct process process = {.directory = line->directory, .output = stream, .errors = stream};
    vector_push(arena, &process.command, installer->program);
    if (installer->search_path)
        vector_push(arena, &process.command,
                    text_concatenate(arena, "--srcdir=", installer->search_path));
    if (installer->installation->trusts_scripts)
        vector_push(arena, &process.command, "--trust-scripts");
    FOR_EACH (word, arguments)
        vector_push(arena, &process.command, *word);
    struct buffer printed = {0};
    int status = process_run(&process, &printed);
    const char *text = text_on_one_line(arena, buffer_finish(&printed, arena));
    if (status < 0)
        return report_errno(diagnostics, "run", installer->program);
    if (status)
        report_error(diagnostics, line->place, "cannot %s", purpose);
    return !status || (*text && report_hint(diagnostics, "%s", text));
}

/* The same index keeps its name, and so its packages, wherever its line stands. */
static const char *source_name_of(struct arena *arena, const struct project_line *line)
{
    return arena_format(arena, "index-%.8s",
                        digest_bytes(DIGEST_SHA256, span_of(line_public_url(arena, line))).text);
}

/* The layer must trust the indexes of these lines, and none that an earlier line named. */
static bool set_sources(const struct installer *installer, struct project_lines lines)
{
    struct arena *arena = installer->project->arena;
    const char *path = path_join(arena, installer->project->directory, FETCHED_FOLDER "/indexes");
    struct words old = words_split(arena, file_text(arena, path)), names = {0};
    FOR_EACH (line, lines)
        if (line->kind == LINE_INDEX)
            vector_push(arena, &names, source_name_of(arena, line));
    /* One that is gone already is no failure. */
    struct capture capture;
    capture_begin(&capture, arena, installer->project->diagnostics);
    FOR_EACH (name, old)
        if (!words_contain(names, *name))
            ecosadmin(installer, lines.at, WORDS("source", "remove", "--", *name),
                      "forget an index");
    capture_end(&capture);
    if (!file_replace(path, span_of(words_join(arena, names, "\n")), PRECIOUS))
        return report_errno(installer->project->diagnostics, "write the file", path);
    FOR_EACH (line, lines)
        if (line->kind == LINE_INDEX &&
            !ecosadmin(installer, line,
                       WORDS("source", "add", "--force",
                             text_concatenate(arena, "--key=", line->words.at[1]), "--",
                             source_name_of(arena, line), line->words.at[0]),
                       "use this index"))
            return false;
    return true;
}

bool required_install(const struct project *project, struct project_lines lines,
                      const struct installation *installation, const char *verb, struct words due)
{
    struct arena *arena = project->arena;
    const struct project_line *line = lines_last(lines, LINE_REQUIRE);
    FOR_EACH (other, lines)
        if (other->kind == LINE_REQUIRE &&
            text_starts_with(due.at[0], text_concatenate(arena, other->words.at[0], "=")))
            line = other;
    if (!lines_last(lines, LINE_INDEX)) {
        report_error(project->diagnostics, line->place, "there is no index to get %s from",
                     due.at[0]);
        return report_hint(project->diagnostics, "write a line `index URL -key KEY`");
    }
    struct installer installer = {project, installation,
                                  .program =
                                      installed_program(arena, "ecosadmin", project->diagnostics)};
    if (!installer.program || !project_make_fetched_folder(project) ||
        (!has_layer(project) &&
         !ecosadmin(&installer, line, WORDS("init", "--empty", layer_of(project)),
                    "make the project's layer")))
        return false;
    installer.search_path =
        text_concatenate(arena, layer_of(project), ":", installation->search_path);
    struct words arguments = {0};
    vector_push(arena, &arguments, verb);
    if (installation->accepts_licenses)
        vector_push(arena, &arguments, "--accept_license");
    vector_push(arena, &arguments, "--");
    FOR_EACH (request, due)
        vector_push(arena, &arguments, *request);
    return set_sources(&installer, lines) &&
           ecosadmin(&installer, line, arguments, "install the required packages");
}

bool required_is_edited(const struct project *project, const char *package)
{
    struct arena *arena = project->arena;
    const char *program = installed_program(arena, "ecosadmin", project->diagnostics);
    const char *layer = text_concatenate(arena, "--srcdir=", layer_of(project));
    struct process process = {.command = WORDS(program, layer, "verify", "--", package),
                              .output = STREAM_NULL,
                              .errors = STREAM_NULL};
    return program && process_run(&process, NULL) == 1;
}
