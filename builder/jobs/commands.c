/*
 * The commands that compile a package's sources and link its tests. They are what `make -n` prints
 * for the targets of the repository's rules.mak: NAME.o.d for a library's object, NAME.d for a
 * test's, and the test's program.
 */
#include "builder/jobs/jobs.h"

/* Make cannot name a file with awkward characters, so it is asked about one with these names. */
#define PACKAGE_STAND_IN "cdlkit/package"
#define DIRECTORY_STAND_IN "cdlkit-directory-%zu/"
#define NAME_STAND_IN "cdlkit-name"

struct replacement {
    const char *stand_in;
    const char *real;
};

struct asked {
    const struct plan_compilation *compilation;
    const char *source; /* as the compiler is given it in B */
    const char *stem;   /* what make is asked about, less any suffix */
    const char *goal;
    VECTOR(struct replacement) replacements;
};

static void replace(struct arena *arena, struct asked *asked, const char *stand_in,
                    const char *real)
{
    if (!text_equal(stand_in, real))
        vector_push(arena, &asked->replacements,
                    (struct replacement){stand_in, shell_join(arena, WORDS(real))});
}

/* Adds the source to the goals in `out`. A source that K lacks becomes a target in `targets`. */
static struct asked ask_about(struct build *build, const struct plan_compilation *compilation,
                              const struct plan_test *test, size_t index, struct buffer *targets)
{
    struct arena *arena = build->arena;
    const struct plan_package *package = compilation->package;
    const char *name = compilation->source, *suffix = compilation_suffix(compilation);
    bool is_local =
        compilation->is_generated ||
        file_look(build->state,
                  file_at(build->state, path_join(arena, package->directory, name))) != FILE_ABSENT;
    struct asked asked = {compilation,
                          is_local ? name : compilation_source(arena, compilation),
                          text_without_end(arena, name, suffix),
                          NULL,
                          {0}};
    if (compilation->has_namesake || path_is_awkward(name) || path_is_awkward(package->directory)) {
        const char *directory = arena_format(arena, DIRECTORY_STAND_IN, index);
        const char *prefix =
            path_is_awkward(package->directory) ? "cdlkit" : package_object_prefix(arena, package);
        asked.stem = text_concatenate(arena, directory, NAME_STAND_IN);
        name = text_concatenate(arena, asked.stem, suffix);
        is_local = true;
        replace(arena, &asked, text_concatenate(arena, directory, prefix, "_" NAME_STAND_IN ".o"),
                compilation->object);
        replace(arena, &asked, name, asked.source);
        if (test)
            replace(arena, &asked, asked.stem, test->name);
        replace(arena, &asked, text_concatenate(arena, "-I", directory),
                text_concatenate(arena, "-I", path_directory(arena, asked.source), "/"));
    }
    if (is_local)
        buffer_add_all(targets, name, ":\n");
    asked.goal = text_concatenate(arena, asked.stem, test ? ".d" : ".o.d");
    return asked;
}

static const char *with_real_names(struct build *build, const struct asked *asked,
                                   struct package_places places, const char *text)
{
    struct arena *arena = build->arena;
    const struct plan_package *package = asked->compilation->package;
    const struct replacement all[] = {{places.prefix, build->plan->prefix},
                                      {places.root, package->root},
                                      {places.directory, package->directory}};
    if (strstr(text, "\\\n"))
        text = text_replace(arena, text, "\\\n", "");
    FOR_EACH (each, asked->replacements)
        text = text_replace(arena, text, each->stand_in, each->real);
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (!text_equal(all[i].stand_in, all[i].real))
            text =
                text_replace(arena, text, all[i].stand_in, shell_join(arena, WORDS(all[i].real)));
    return text;
}

/* Asks the shell what it makes of a word such as -DNAME=`cat name`. */
static void add_expansion(struct build *build, const char *directory, struct span word,
                          struct words *words)
{
    struct arena *arena = build->arena;
    const char *script = arena_format(arena, "for word in %.*s; do printf '%%s\\0' \"$word\"; done",
                                      (int)word.length, word.at);
    const char *key = text_concatenate(arena, directory, " ", script);
    struct words *known = table_get(&build->memos, key);
    if (!known) {
        struct process shell = {.command = WORDS("sh", "-c", script),
                                .directory = directory,
                                .environment = settings_environment(build, NULL),
                                .input = STREAM_NULL,
                                .output = STREAM_PIPED};
        struct buffer printed = {0};
        process_run(&shell, &printed);
        struct span text = buffer_finish_span(&printed, arena);
        known = arena_new(arena, struct words);
        for (const char *next = text.at; next < text.at + text.length; next += strlen(next) + 1)
            vector_push(arena, known, next);
        table_put(arena, &build->memos, key, known);
    }
    words_append(arena, words, *known);
}

static bool is_path(struct arena *arena, const char *word, const char *path)
{
    return text_ends_with(word, path_name(path)) &&
           text_equal(path_tidy(arena, word), path_tidy(arena, path));
}

/* False unless the command has -c, the source, and -o with the object. */
static bool take_compiler(struct build *build, const struct asked *asked,
                          struct shell_command command, struct words *words, const char **depfile)
{
    struct arena *arena = build->arena;
    struct words all = {0};
    for (const struct shell_word *word = command.at;
         word < command.at + command.count && word->role == WORD_ARGUMENT; word++)
        if (word->substitutes || word->is_pattern)
            add_expansion(build, asked->compilation->package->directory, word->source, &all);
        else
            vector_push(arena, &all, word->text);
    bool has_object = false, has_source = false;
    *words = (struct words){0};
    for (size_t i = 0; i < all.count; i++) {
        size_t length = dependency_option_length(all.at + i, all.count - i);
        if (length) {
            i += length - 1;
            *depfile = strchr(all.at[i], ',') ? strrchr(all.at[i], ',') + 1
                       : length > 1           ? all.at[i]
                                              : *depfile;
        } else if (text_equal(all.at[i], "-o") && i + 1 < all.count) {
            has_object = is_path(arena, all.at[++i], asked->compilation->object);
        } else if (*all.at[i] != '-' && is_path(arena, all.at[i], asked->source)) {
            has_source = true;
        } else {
            vector_push(arena, words, all.at[i]);
        }
    }
    return has_object && has_source && words_contain(*words, "-c") && !strchr(words->at[0], '=');
}

/* Progress lines, the target's directory and dependency files are the build's own business. */
struct bookkeeping {
    struct arena *arena;
    struct words directories;
    struct words lists; /* the names of the dependency files */
    const char *object;
};

static struct bookkeeping bookkeeping_of(struct arena *arena, const struct asked *asked,
                                         const char *top)
{
    struct bookkeeping own = {arena, .object = path_name(asked->compilation->object)};
    struct words files = WORDS(asked->stem, asked->compilation->object);
    FOR_EACH (file, files)
        vector_push(arena, &own.directories,
                    path_tidy(arena, path_join(arena, top, path_directory(arena, *file))));
    return own;
}

static bool mentions(const char *word, const char *name)
{
    const char *found = strstr(word, name);
    return found && (found == word || !is_name_character(found[-1])) &&
           !is_name_character(found[strlen(name)]);
}

static bool is_bookkeeping(const struct bookkeeping *own, struct shell_commands pipeline)
{
    const char *program = pipeline.at->at->text;
    bool names_list = false, names_object = false;
    bool is_trivial = pipeline.count == 1 && words_contain(WORDS("echo", "mkdir"), program);
    FOR_EACH (command, pipeline) {
        FOR_EACH (word, *command) {
            FOR_EACH (list, own->lists)
                names_list |= mentions(word->text, *list);
            names_object |= text_equal(path_name(word->text), own->object);
            is_trivial =
                is_trivial && word->role == WORD_ARGUMENT && !word->substitutes &&
                (text_equal(program, "echo") || word == command->at || *word->text == '-' ||
                 words_contain(own->directories, path_tidy(own->arena, word->text)));
        }
    }
    return is_trivial || (names_list && (!names_object || text_equal(program, "rm")));
}

/* The text with `:` in place of each command that is bookkeeping; or "" if it does nothing else. */
static const char *without_bookkeeping(const struct bookkeeping *own, const char *text)
{
    struct words keywords = WORDS("if", "then", "elif", "else", "fi", "do", "done", "{", "}", "!");
    struct shell_commands commands = shell_split(own->arena, text);
    const char *kept = "";
    bool does_more = false;
    for (size_t first = 0, end = 0; first < commands.count; first = end) {
        while (commands.at[end++].is_piped && end < commands.count)
            continue;
        struct shell_command *head = &commands.at[first], *tail = &commands.at[end - 1];
        struct span last = tail->at[tail->count - 1].source;
        for (; head->count && words_contain(keywords, head->at->text); head->count--)
            head->at++;
        if (!head->count || words_contain(WORDS("exit", "true", "false", ":"), head->at->text))
            continue;
        if (!is_bookkeeping(own, (struct shell_commands){head, end - first, 0})) {
            does_more = true;
            continue;
        }
        kept = text_concatenate(
            own->arena, kept,
            arena_copy_part(own->arena, text, (size_t)(head->at->source.at - text)),
            head->at->role == WORD_ARGUMENT ? ":" : "");
        text = last.at + last.length;
    }
    return does_more ? text_concatenate(own->arena, kept, text) : "";
}

static struct words lines_of_work(const struct bookkeeping *own, const char *const *first,
                                  const char *const *end)
{
    struct words kept = {0};
    for (; first < end; first++) {
        const char *line = without_bookkeeping(own, *first);
        if (*line)
            vector_push(own->arena, &kept, line);
    }
    return kept;
}

/* Each line has a shell of its own, as in make. */
static const char *join_lines(struct arena *arena, struct words lines)
{
    struct buffer text = {0};
    FOR_EACH (line, lines) {
        buffer_add_all(&text, text.length ? " && " : "", "sh -c ");
        shell_quote(&text, *line);
    }
    return buffer_finish(&text, arena);
}

static void split_at_compiler(const struct bookkeeping *own, struct words lines,
                              const char *const *line, struct shell_command compiler,
                              struct command *command)
{
    struct arena *arena = own->arena;
    size_t last = 0;
    while (last + 1 < compiler.count && compiler.at[last + 1].role == WORD_ARGUMENT)
        last++;
    const char *start = without_bookkeeping(
        own, arena_copy_part(arena, *line, (size_t)(compiler.at[0].source.at - *line)));
    const char *end =
        without_bookkeeping(own, compiler.at[last].source.at + compiler.at[last].source.length);
    const char *before = join_lines(arena, lines_of_work(own, lines.at, line));
    const char *after = join_lines(arena, lines_of_work(own, line + 1, lines.at + lines.count));
    bool is_plain = !*before && !*start && !*end && !*after;
    command->before =
        is_plain ? "" : text_concatenate(arena, before, *before ? " && (" : "(", start);
    command->after = is_plain ? "" : text_concatenate(arena, end, *after ? ") && " : ")", after);
}

static bool report_no_rule(struct build *build, const struct asked *asked, const char *what)
{
    const struct plan_package *package = asked->compilation->package;
    if (!*package->rules)
        return report_error(build->diagnostics, IN_FILE(asked->source),
                            "cannot be compiled: the suffixes are .c, .cxx, .cpp and .S");
    report_error(build->diagnostics, IN_FILE(package->rules), "no rule here %s %s of %s", what,
                 asked->compilation->source, package->name);
    return report_hint(
        build->diagnostics,
        "add one, or choose the built-in rules with `build_rules builtin` in ecos.site");
}

static bool read_compile(struct build *build, const struct asked *asked, const char *text,
                         struct command *command)
{
    struct arena *arena = build->arena;
    struct words lines = words_split_at(arena, text, '\n');
    const char *depfile = asked->goal;
    FOR_EACH (line, lines) {
        struct shell_commands commands =
            strstr(*line, " -c") ? shell_split(arena, *line) : (struct shell_commands){0};
        FOR_EACH (each, commands) {
            if (take_compiler(build, asked, *each, &command->words, &depfile)) {
                struct bookkeeping own = bookkeeping_of(arena, asked, "");
                own.lists = WORDS(path_name(asked->goal), path_name(depfile));
                split_at_compiler(&own, lines, line, *each, command);
                return true;
            }
        }
    }
    /* The rule makes the object in some other way, and so runs as it is. */
    *command = (struct command){.text = join_lines(arena, lines), .before = "", .after = ""};
    return strstr(text, path_name(asked->compilation->object)) ||
           report_no_rule(build, asked, "compiles");
}

static bool read_link(struct build *build, const struct asked *asked, const char *text,
                      struct command *command)
{
    struct arena *arena = build->arena;
    struct bookkeeping own =
        bookkeeping_of(arena, asked,
                       text_concatenate(arena, build->plan->prefix, "/tests/",
                                        asked->compilation->package->directory));
    struct words lines = words_split_at(arena, text, '\n');
    struct words kept = lines_of_work(&own, lines.at, lines.at + lines.count);
    command->text = kept.count == 1 ? kept.at[0] : join_lines(arena, kept);
    return kept.count || report_no_rule(build, asked, "links the test");
}

bool commands_ask(struct build *build, const struct plan_compilation *const *compilations,
                  const struct plan_test *const *tests, size_t count, struct command *compiles,
                  struct command *links)
{
    struct arena *arena = build->arena;
    const struct plan_package *package = compilations[0]->package;
    struct package_places places = plain_places(build, package);
    struct asked *asked = arena_array(arena, struct asked, count);
    struct buffer text = {0}, targets = {0};
    places.directory = path_is_awkward(places.directory) ? PACKAGE_STAND_IN : places.directory;
    rules_print(build->plan, package, places, &text);
    buffer_add(&text, "$(info " ANSWER_MARK ")$(info $(EXEEXT))\ncdlkit.mark%: ; " ANSWER_MARK
                      "\ncdlkit.goal:");
    for (size_t i = 0; i < count; i++) {
        asked[i] = ask_about(build, compilations[i], tests ? tests[i] : NULL, i, &targets);
        buffer_format(&text, " cdlkit.mark%zu %s", i, asked[i].goal);
        if (tests)
            buffer_format(&text, " cdlkit.mark%zu-link $(PREFIX)/tests/$(PACKAGE)/%s$(EXEEXT)", i,
                          asked[i].stem);
    }
    /* With these fallback rules, a source that has no rule gets no command. */
    buffer_add_all(&text, "\n%.o.d: ;\n%.d: ;\n$(PREFIX)/tests/%: ;\n", buffer_text(&targets));
    buffer_free(&targets);
    struct question question = {
        .name = text_concatenate(arena, tests ? "commands for the tests of " : "commands of ",
                                 package->name),
        .package = package,
        .makefile = buffer_finish(&text, arena),
        .only_prints = true};
    const char *answer = make_recall(build, &question);
    if (!answer && !(answer = make_ask(build, &question)))
        return false;
    if (question.errors && *question.errors)
        build_tell(build, EVENT_ERRORS, text_on_one_line(arena, question.errors));
    struct words parts = answer_parts(arena, answer);
    size_t each = tests ? 2 : 1;
    if (parts.count != 1 + each * count)
        return report_no_rule(build, asked, "compiles");
    for (size_t i = 0; i < count; i++) {
        const char *const *part = parts.at + 1 + each * i;
        if (!read_compile(build, &asked[i], with_real_names(build, &asked[i], places, part[0]),
                          &compiles[i]) ||
            (tests && !read_link(build, &asked[i],
                                 with_real_names(build, &asked[i], places, part[1]), &links[i])))
            return false;
        if (tests)
            links[i].program = text_concatenate(arena, build->plan->prefix, "/",
                                                test_program(arena, tests[i]), parts.at[0]);
    }
    return true;
}
