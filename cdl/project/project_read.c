/* Reading ecos.project. Every variant's body runs, and each line records where it stood. */
#include "cdl/project/project.h"

#include <limits.h>
#include <stdlib.h>

#include "repository/meta/meta_reader.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"

enum { MOST_LINES = 100000, MOST_INCLUDES = 1000, HIGHEST_PORT = 65535 };

/* A nested block or file changes this, and puts it back when it ends. */
struct scope {
    const char *directory;
    const char *variant;
    struct words targets;
    size_t block;
    bool in_program;
    bool is_editable;
};

struct reader {
    struct meta_reader common;
    struct project *project;
    struct site *site;
    struct scope scope;
    struct words open_files; /* real paths */
};

#define ANY SIZE_MAX

static const struct syntax {
    const char *keyword;
    const char *usage;
    size_t fewest, most;
} syntaxes[LINE_KINDS] = {
    [LINE_REPOSITORY] = {"repository",
                         "DIR | -git URL [-revision REVISION] [-directory DIR] | "
                         "-starter",
                         1, 1},
    [LINE_GIT] = {"repository", "-git URL [-revision REVISION] [-directory DIR]", 2, ANY},
    [LINE_STARTER] = {"repository", "-starter", 1, 1},
    [LINE_INDEX] = {"index", "URL -key KEY", 3, 3},
    [LINE_REQUIRE] = {"require", "PACKAGE [PATTERN]", 1, 2},
    [LINE_TARGET] = {"target", "TARGET", 1, 1},
    [LINE_TEMPLATE] = {"template", "TEMPLATE [VERSION]", 1, 2},
    [LINE_ADD] = {"add", "PACKAGE...", 1, ANY},
    [LINE_REMOVE] = {"remove", "PACKAGE...", 1, ANY},
    [LINE_VERSION] = {"version", "VERSION PACKAGE...", 2, ANY},
    [LINE_IMPORT] = {"import", "FILE", 1, 1},
    [LINE_OPTION] = {"option", "NAME VALUE, and quote a value that has blanks", 2, 2},
    [LINE_ENABLE] = {"enable", "NAME...", 1, ANY},
    [LINE_DISABLE] = {"disable", "NAME...", 1, ANY},
    [LINE_RESET] = {"reset", "NAME...", 1, ANY},
    [LINE_ADD_WORDS] = {"add_words", "NAME WORD...", 2, ANY},
    [LINE_DROP_WORDS] = {"drop_words", "NAME WORD...", 2, ANY},
    [LINE_RUNNER] = {"runner", "{COMMAND}", 1, 1},
    [LINE_DEBUG_SERVER] = {"debug_server", "{COMMAND} [-port PORT]", 1, 3},
    [LINE_FLASHER] = {"flasher", "{COMMAND}", 1, 1},
    [LINE_PROGRAM] = {"program", "NAME { ... }", 2, 2},
    [LINE_SOURCES] = {"sources", "FILE...", 0, ANY},
    [LINE_INCLUDE_DIRS] = {"include_dirs", "DIR...", 0, ANY},
    [LINE_CFLAGS] = {"cflags", "FLAG...", 0, ANY},
    [LINE_LDFLAGS] = {"ldflags", "FLAG...", 0, ANY},
    [LINE_LIBRARIES] = {"libraries", "NAME...", 0, ANY},
    [LINE_FORMATS] = {"formats", "bin|hex|srec...", 0, ANY},
    [LINE_SITE] = {"", "", 0, ANY},
};

const char *line_keyword(enum line_kind kind)
{
    return syntaxes[kind].keyword;
}

static bool check_scope(struct script_call *call, enum line_kind kind)
{
    const struct scope *scope = &((struct reader *)call->data)->scope;
    const char *name = call->command->name;
    if (line_describes_program(kind))
        return scope->in_program || script_error(call, "`%s` belongs inside a `program`", name);
    if (scope->in_program)
        return script_error(call, "`%s` cannot stand inside a `program`", name);
    /* The rest must be known before the repository is open, and so before the target is. */
    bool may_depend_on_target = (kind >= LINE_ADD && kind <= LINE_PROGRAM);
    return !scope->targets.count || may_depend_on_target ||
           script_error(call, "`%s` cannot stand inside `when_target`", name);
}

static bool check_has_no_comment(struct script_call *call, enum line_kind kind)
{
    bool may_be_value = kind == LINE_OPTION && call->count == 3;
    for (size_t i = 1; i < call->count && !may_be_value; i++) {
        struct span word = script_word(call, i);
        const char *source = call->words[i].source.at;
        if (word.length && *word.at == '#' && source && is_space(source[-1])) {
            script_error(call, "`#` starts no comment here, so `%s` would take the words after it",
                         call->command->name);
            return report_hint(call->diagnostics,
                               "write `;#` after the command, or use a line of its own");
        }
    }
    return true;
}

static bool check_line(struct script_call *call, enum line_kind kind)
{
    const struct syntax *syntax = &syntaxes[kind];
    size_t count = call->count - 1;
    if (!check_scope(call, kind) || !check_has_no_comment(call, kind))
        return false;
    if (count >= syntax->fewest && count <= syntax->most)
        return true;
    script_error(call, "`%s` has too %s arguments", syntax->keyword,
                 count < syntax->fewest ? "few" : "many");
    return meta_reader_hint_usage(call, syntax->usage);
}

/* From the command's first word to its last, without the `;` or line end that follows. */
static struct extent command_extent(struct script_call *call)
{
    const struct reader *reader = call->data;
    if (!reader->scope.is_editable || !call->source.at)
        return (struct extent){0};
    struct extent last = script_extent(call, call->words[call->count - 1].source);
    bool is_enclosed = last.start && strchr("{\"", reader->project->text[last.start - 1]);
    size_t start = script_extent(call, call->source).start;
    return last.end ? (struct extent){start, last.end + is_enclosed} : (struct extent){0};
}

static void add_line(struct script_call *call, enum line_kind kind, struct words words)
{
    const struct reader *reader = call->data;
    struct project *project = reader->project;
    if (project->lines.count > MOST_LINES)
        return;
    if (project->lines.count == MOST_LINES)
        script_error(call, "the project is over the limit of %d commands", MOST_LINES);
    struct project_line line = {.kind = kind,
                                .place = script_place(call),
                                .number = project->lines.count,
                                .directory = reader->scope.directory,
                                .variant = reader->scope.variant,
                                .targets = reader->scope.targets,
                                .block = reader->scope.block,
                                .extent = command_extent(call)};
    FOR_EACH (word, words)
        vector_push(project->arena, &line.words, *word);
    vector_push(project->arena, &project->lines, line);
}

static struct words words_from(struct script_call *call, size_t first, size_t end)
{
    const struct reader *reader = call->data;
    struct words words = {0};
    for (size_t i = first; i < end; i++)
        vector_push(reader->common.arena, &words, meta_reader_word(call, i));
    return words;
}

static void on_line(struct script_call *call)
{
    if (check_line(call, call->tag))
        add_line(call, call->tag, words_from(call, 1, call->count));
}

static void on_formats(struct script_call *call)
{
    struct words formats = words_from(call, 1, call->count);
    if (!check_line(call, LINE_FORMATS))
        return;
    FOR_EACH (format, formats) {
        if (!words_contain(WORDS("bin", "hex", "srec"), *format)) {
            script_error(call, "there is no format `%s`: choose bin, hex or srec", *format);
            return;
        }
    }
    add_line(call, LINE_FORMATS, formats);
}

/* Another program would take such a word for an option. */
static bool check_is_operand(struct script_call *call, const char *what, const char *word)
{
    return (*word && *word != '-') ||
           script_error(call, "the %s may not be empty or start with a dash", what);
}

static void read_git(struct script_call *call)
{
    const char *revision = NULL, *directory = NULL;
    const struct named_argument names[] = {
        {"-revision", &revision}, {"-directory", &directory}, {NULL, NULL}};
    if (!check_line(call, LINE_GIT) ||
        !meta_reader_named_arguments(call, 2, names, syntaxes[LINE_GIT].usage))
        return;
    struct words words =
        WORDS(meta_reader_word(call, 2), revision ? revision : "HEAD", directory ? directory : ".");
    if (!path_stays_below(words.at[2]))
        script_error(call, "-directory must lie inside the git repository");
    else if (check_is_operand(call, "URL", words.at[0]) &&
             check_is_operand(call, "revision", words.at[1]))
        add_line(call, LINE_GIT, words);
}

static void on_repository(struct script_call *call)
{
    const char *first = call->count > 1 ? meta_reader_word(call, 1) : "";
    if (text_equal(first, "-git")) {
        read_git(call);
    } else if (text_equal(first, "-starter")) {
        if (check_line(call, LINE_STARTER))
            add_line(call, LINE_STARTER, (struct words){0});
    } else if (*first == '-') {
        script_error(call, "`repository` does not take `%s`", first);
        meta_reader_hint_usage(call, syntaxes[LINE_REPOSITORY].usage);
    } else {
        on_line(call);
    }
}

static void on_index(struct script_call *call)
{
    const char *key = NULL;
    const struct named_argument names[] = {{"-key", &key}, {NULL, NULL}};
    if (check_line(call, LINE_INDEX) &&
        meta_reader_named_arguments(call, 1, names, syntaxes[LINE_INDEX].usage) &&
        check_is_operand(call, "URL", meta_reader_word(call, 1)))
        add_line(call, LINE_INDEX, WORDS(meta_reader_word(call, 1), key));
}

static void on_debug_server(struct script_call *call)
{
    const char *port = NULL;
    const struct named_argument names[] = {{"-port", &port}, {NULL, NULL}};
    if (!check_line(call, LINE_DEBUG_SERVER) ||
        !meta_reader_named_arguments(call, 1, names, syntaxes[LINE_DEBUG_SERVER].usage))
        return;
    const char *rest = port;
    unsigned number;
    if (!port)
        add_line(call, LINE_DEBUG_SERVER, words_from(call, 1, 2));
    else if (text_take_number(&rest, &number) && !*rest && number && number <= HIGHEST_PORT)
        add_line(call, LINE_DEBUG_SERVER, WORDS(meta_reader_word(call, 1), port));
    else
        script_error(call, "-port needs a number from 1 to %d, not `%s`", HIGHEST_PORT, port);
}

/* The names of variants and programs become file names and make goals. */
static bool check_name(struct script_call *call, const char *name)
{
    if (text_is_name(name, ".-"))
        return true;
    script_error(call, "`%s` cannot be the name of a %s", name, call->command->name);
    return report_hint(call->diagnostics,
                       "use letters, digits and `_`, and after the first also `.` and `-`");
}

/* What lies between the braces of a block's last word, if lines there can be edited. */
static struct extent body_extent(struct script_call *call)
{
    const struct reader *reader = call->data;
    if (!command_extent(call).end)
        return (struct extent){0};
    struct extent body = script_extent(call, call->words[call->count - 1].source);
    return reader->project->text[body.start - 1] == '{' ? body : (struct extent){0};
}

static void run_block(struct script_call *call, struct scope inner)
{
    struct reader *reader = call->data;
    struct scope outer = reader->scope;
    inner.is_editable = body_extent(call).end != 0;
    reader->scope = inner;
    script_run_body(call, call->count - 1);
    reader->scope = outer;
}

static void on_program(struct script_call *call)
{
    struct scope scope = ((struct reader *)call->data)->scope;
    if (!check_line(call, LINE_PROGRAM) || !check_name(call, meta_reader_word(call, 1)))
        return;
    add_line(call, LINE_PROGRAM, words_from(call, 1, 2));
    scope.in_program = true;
    run_block(call, scope);
}

static bool reject_nesting(struct script_call *call)
{
    script_error(call, "`%s` cannot stand inside this block", call->command->name);
    return report_hint(call->diagnostics, "look for a missing close-brace above");
}

static void on_variant(struct script_call *call)
{
    const struct reader *reader = call->data;
    struct project *project = reader->project;
    struct scope scope = reader->scope;
    if (scope.variant || scope.in_program || scope.targets.count) {
        reject_nesting(call);
        return;
    }
    if (!script_expect(call, 2, "NAME { ... }"))
        return;
    scope.variant = meta_reader_word(call, 1);
    if (!check_name(call, scope.variant))
        return;
    if (!project_variant(project, scope.variant))
        vector_push(project->arena, &project->variants,
                    (struct project_variant){.name = scope.variant});
    project_variant(project, scope.variant)->body = body_extent(call);
    run_block(call, scope);
}

static void on_when_target(struct script_call *call)
{
    const struct reader *reader = call->data;
    struct scope scope = reader->scope;
    if (scope.in_program || scope.targets.count) {
        reject_nesting(call);
    } else if (call->count >= 3 || script_expect(call, 2, "TARGET... { ... }")) {
        scope.targets = words_from(call, 1, call->count - 1);
        scope.block = reader->project->lines.count;
        run_block(call, scope);
    }
}

static void on_include(struct script_call *call)
{
    struct reader *reader = call->data;
    struct project *project = reader->project;
    struct arena *arena = project->arena;
    if (!script_expect(call, 1, "FILE"))
        return;
    const char *name = path_expand_home(arena, meta_reader_word(call, 1));
    const char *path = path_tidy(arena, path_from(arena, reader->scope.directory, name));
    char real[PATH_MAX];
    if (!realpath(path, real) || !file_is_regular(real)) {
        script_error(call, "there is no file %s to include", path);
    } else if (words_contain(reader->open_files, real)) {
        script_error(call, "%s would include itself", name);
    } else if (project->included.count == MOST_INCLUDES) {
        script_error(call, "the project is over the limit of %d includes", MOST_INCLUDES);
    } else {
        struct scope outer = reader->scope;
        const char *shown = path_from(arena, path_directory(arena, script_place(call).file), name);
        reader->scope.directory = path_directory(arena, path);
        reader->scope.is_editable = false;
        vector_push(arena, &project->included, path);
        vector_push(arena, &reader->open_files, arena_copy(arena, real));
        script_run_file(call->script, path_tidy(arena, shown), project_language(), reader);
        reader->open_files.count--;
        reader->scope = outer;
    }
}

static bool give_to_site(const struct project *project, const struct project_line *line,
                         struct site *site)
{
    return site_read_text(site, project->arena, project->script, line->words.at[0], line->place,
                          line->directory);
}

/* A variant's commands must follow the top level's, wherever those stand, so they wait as text. */
static void on_site_command(struct script_call *call)
{
    const struct reader *reader = call->data;
    struct project *project = reader->project;
    if (!check_scope(call, LINE_SITE) || !check_has_no_comment(call, LINE_SITE))
        return;
    struct buffer text = {0};
    for (size_t i = 0; i < call->count; i++) {
        buffer_add(&text, i ? " " : "");
        script_quote(&text, meta_reader_word(call, i));
    }
    add_line(call, LINE_SITE, WORDS(buffer_finish(&text, project->arena)));
    if (reader->site && !reader->scope.variant && project->lines.count <= MOST_LINES)
        give_to_site(project, &project->lines.at[project->lines.count - 1], reader->site);
}

/* As in ecos.site, "licence" does for "license". */
static void on_unknown(struct script_call *call)
{
    const struct reader *reader = call->data;
    const char *name =
        text_replace(reader->common.arena, meta_reader_word(call, 0), "licence", "license");
    for (size_t i = 0; i < site_language()->count; i++)
        if (text_equal(name, site_language()->commands[i].name))
            call->command = &site_language()->commands[i];
    if (call->command) {
        on_site_command(call);
    } else if (is_space(*name) || (!*name && call->count == 1)) {
        script_error(call, "this block belongs to no command");
        report_hint(call->diagnostics, "put its `{` at the end of the line above");
    } else {
        script_reject(call);
        if (reader->scope.in_program && !call->source.at && call->count == 1)
            report_hint(call->diagnostics, "put a pattern with `[` in braces: {src/[ab]*.c}");
    }
}

const struct script_language *project_language(void)
{
    static const struct script_command blocks[] = {
        {"variant", on_variant, 0}, {"when_target", on_when_target, 0}, {"include", on_include, 0}};
    static script_handler *const handlers[LINE_KINDS] = {[LINE_REPOSITORY] = on_repository,
                                                         [LINE_INDEX] = on_index,
                                                         [LINE_DEBUG_SERVER] = on_debug_server,
                                                         [LINE_PROGRAM] = on_program,
                                                         [LINE_FORMATS] = on_formats};
    static struct script_language language;
    static struct arena arena;
    if (language.count)
        return &language;

    VECTOR(struct script_command) commands = {0};
    for (size_t i = 0; i < site_language()->count; i++)
        vector_push(&arena, &commands,
                    (struct script_command){site_language()->commands[i].name, on_site_command, 0});
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        vector_push(&arena, &commands, blocks[i]);
    for (int kind = 0; kind < LINE_SITE; kind++)
        if (kind != LINE_GIT && kind != LINE_STARTER)
            vector_push(&arena, &commands,
                        (struct script_command){syntaxes[kind].keyword,
                                                handlers[kind] ? handlers[kind] : on_line, kind});
    language = (struct script_language){
        .commands = commands.at, .count = commands.count, .unknown = on_unknown};
    return &language;
}

bool project_parse(struct project *project, const char *text, struct site *site)
{
    if (project->script)
        script_reset(project->script);
    else
        project->script = script_new(project->host);
    script_allow_all_env(project->script);
    project->text = text;
    project->lines = (struct project_lines){0};
    project->included = (struct words){0};
    project->variants.count = 0;

    struct reader reader = {.common = {.arena = project->arena},
                            .project = project,
                            .site = site,
                            .scope = {.directory = project->directory, .is_editable = true}};
    char real[PATH_MAX];
    if (realpath(project->path, real))
        vector_push(project->arena, &reader.open_files, arena_copy(project->arena, real));
    bool read = script_run_text(project->script, span_of(text), (struct place){project->path, 1},
                                project_language(), &reader);
    project->declares_variants = project->variants.count > 0;
    if (!project->declares_variants)
        vector_push(project->arena, &project->variants,
                    (struct project_variant){.name = DEFAULT_VARIANT});
    return read;
}

bool project_read(struct project *project, struct arena *arena, struct script_host *host,
                  struct diagnostics *diagnostics, const char *path, struct site *site)
{
    *project = (struct project){
        .arena = arena, .host = host, .diagnostics = diagnostics, .path = arena_copy(arena, path)};
    char real[PATH_MAX];
    if (!realpath(path_directory(arena, path), real))
        return report_errno(diagnostics, "read the file", path);
    project->directory = arena_copy(arena, real);

    struct buffer bytes = {0};
    bool read = source_read_bytes(path, path, &bytes, diagnostics);
    project->raw =
        (struct span){arena_copy_part(arena, buffer_text(&bytes), bytes.length), bytes.length};
    read = read && source_normalise(path, &bytes, diagnostics);
    const char *text = buffer_finish(&bytes, arena);
    return read && project_parse(project, text, site);
}

bool project_read_variant_site(const struct project *project, const char *variant,
                               struct site *site)
{
    bool read = true;
    FOR_EACH (line, project->lines)
        if (line->kind == LINE_SITE && line->variant && text_equal(line->variant, variant))
            read &= give_to_site(project, line, site);
    return read;
}
