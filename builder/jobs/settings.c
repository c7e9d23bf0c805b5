/* What a build is started with, beyond its plan: variables, places and declared inputs. */
#include "builder/jobs/jobs.h"

#include <stdlib.h>
#include <unistd.h>

struct make_scope scope_with_variables(struct arena *arena, const struct plan *plan,
                                       const struct plan_package *package, struct words variables)
{
    struct make_scope scope = plan_scope(arena, plan, package);
    for (size_t i = variables.count; i > 0; i--) {
        const char *word = variables.at[i - 1];
        vector_push(arena, &scope.overrides,
                    (struct make_variable){arena_copy_part(arena, word, strcspn(word, ":+?=")),
                                           strchr(word, '=') + 1});
    }
    return scope;
}

/* These differ with the way in which a build was started, and make itself sets most of them. */
static bool is_incidental(const char *variable)
{
    return text_starts_with_any(
        variable, WORDS("MAKE", "MFLAGS=", "_=", "PWD=", "OLDPWD=", "SHLVL=", "V=", "CDLKIT_"));
}

static const char *digest_environment(struct build *build)
{
    struct words all = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_incidental(*variable))
            vector_push(build->arena, &all, *variable);
    words_sort(&all);
    FOR_EACH (variable, build->request->variables)
        if (!is_incidental(*variable))
            vector_push(build->arena, &all, *variable);
    vector_push(build->arena, &all, build->request->environment_overrides ? "-e" : "");
    return digest_words(build->arena, all);
}

static void add_place(struct build *build, struct build_place place)
{
    size_t index = 0;
    FOR_EACH (known, build->places)
        if (text_equal(known->path, place.path) && text_equal(known->mapped, place.mapped))
            return;
    /* Of the compiler's maps the last that matches wins, and it compares them as mere text. */
    while (index < build->places.count &&
           (!text_starts_with(build->places.at[index].path, place.path) ||
            text_equal(build->places.at[index].path, place.path)))
        index++;
    vector_push(build->arena, &build->places, place);
    memmove(build->places.at + index + 1, build->places.at + index,
            (build->places.count - 1 - index) * sizeof place);
    build->places.at[index] = place;
}

static void find_places(struct build *build)
{
    add_place(build, (struct build_place){"$(BUILD)", MAPPED_BUILD_TREE, build->plan->build_tree});
    add_place(build, (struct build_place){"$(PREFIX)", MAPPED_PREFIX, build->plan->prefix});
    size_t own = build->places.count;
    FOR_EACH (package, build->plan->packages) {
        size_t number = build->places.count - own + 1;
        const char *name =
            number == 1 ? "$(REPOSITORY)" : arena_format(build->arena, "$(REPOSITORY%zu)", number);
        add_place(build, (struct build_place){name, MAPPED_REPOSITORY, (*package)->root});
    }
    /* Those numbers depend on the target's packages, and a host tool's signature must not. */
    FOR_EACH (tool, build->plan->host_tools) {
        const char *directory = tool->package->directory;
        if (*tool->sources)
            add_place(build, (struct build_place){
                                 path_join(build->arena, "$(REPOSITORY_OF_TOOL)", directory),
                                 path_join(build->arena, MAPPED_REPOSITORY, directory),
                                 tool->package->sources});
    }
}

bool settings_find(struct build *build)
{
    static const char *const names[] = {
        "PREFIX",        "COMMAND_PREFIX", "CC", "AR", "OBJCOPY", "HOST_CC",
        "cdlkit.cflags", "cdlkit.ldflags"};
    struct arena *arena = build->arena;
    struct plan *plan = build->plan;
    struct buffer text = {0};
    build->settings.environment = digest_environment(build);
    rules_print_tools(plan, &text);
    make_print_assignment(&text, "override cdlkit.cflags", ":=", plan->global_cflags);
    make_print_assignment(&text, "override cdlkit.ldflags", ":=", plan->global_ldflags);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        buffer_add_all(&text, "$(info " ANSWER_MARK ")$(info $(", names[i], "))\n");
    buffer_add(&text, "cdlkit.goal: ;\n");
    struct question question = {.name = "settings", .makefile = buffer_finish(&text, arena)};
    question.is_volatile = make_text_is_volatile(question.makefile);
    const char *answer = make_recall(build, &question);
    if (!answer && !(answer = make_ask(build, &question)))
        return false;
    struct words values = answer_parts(arena, answer);
    if (values.count != COUNT_OF(names) || *values.at[0] != '/')
        return report_error(build->diagnostics, NOWHERE, "PREFIX must be an absolute path");
    build->state->prefix = plan->prefix = path_tidy(arena, values.at[0]);
    build->settings =
        (struct settings){values.at[1], values.at[2], values.at[3], values.at[4],
                          values.at[5], values.at[6], values.at[7], build->settings.environment};
    find_places(build);
    return true;
}

struct words settings_environment(struct build *build, const struct plan_package *package)
{
    const struct settings *settings = &build->settings;
    const struct make_variable all[] = {{"HOST", "UNIX"},
                                        {"PREFIX", build->plan->prefix},
                                        {"COMMAND_PREFIX", settings->command_prefix},
                                        {"CC", settings->compiler},
                                        {"AR", settings->archiver},
                                        {"OBJCOPY", settings->objcopy},
                                        {"HOST_CC", settings->host_compiler},
                                        {"REPOSITORY", package ? package->root : NULL}};
    struct words words = {0};
    for (size_t i = 0; i < COUNT_OF(all) && all[i].text; i++)
        vector_push(build->arena, &words,
                    text_concatenate(build->arena, all[i].name, "=", all[i].text));
    return words;
}

struct words path_map_kinds(struct build *build, const char *compiler)
{
    const char *wish = getenv("PATH_MAP");
    struct words command = shell_unquote(build->arena, compiler);
    if ((wish && text_equal(wish, "0")) || !command.count)
        return (struct words){0};
    return compiler_call_new(build->state, ".", command, false)->toolchain->map_kinds;
}

struct words path_map_options(struct build *build, struct words kinds,
                              const struct plan_package *linked_from)
{
    struct arena *arena = build->arena;
    struct package_places plain =
        linked_from ? plain_places(build, linked_from) : (struct package_places){0};
    struct words options = {0};
    FOR_EACH (kind, kinds) {
        FOR_EACH (place, build->places) {
            const char *link = place->path == build->plan->prefix ? plain.prefix
                               : linked_from && text_equal(place->path, linked_from->root)
                                   ? plain.root
                                   : NULL;
            vector_push(
                arena, &options,
                arena_format(arena, "-f%s-prefix-map=%s=%s", *kind, place->path, place->mapped));
            if (link && !text_equal(link, place->path))
                vector_push(
                    arena, &options,
                    arena_format(arena, "-f%s-prefix-map=%s=%s", *kind, link, place->mapped));
        }
    }
    return options;
}

static bool applies_to(const struct plan_declaration *said, const struct plan_package *package)
{
    return !*said->package || (package && text_equal(said->package, package->name));
}

static void add_variable(struct build *build, const struct plan_package *package, const char *name,
                         struct input_set *inputs)
{
    FOR_EACH (said, build->plan->declarations)
        if (applies_to(said, package) && text_equal(said->verb, "exclude") &&
            text_equal(said->name, name))
            return;
    if (getenv(name))
        input_add(build->arena, inputs, "environment", name,
                  arena_copy(build->arena, getenv(name)));
}

/* A file beside ecos.site goes by its own name, since that folder differs between checkouts. */
static const char *declared_name(const struct plan_declaration *said)
{
    return text_equal(said->kind, "file") && !*said->package ? path_name(said->name) : said->name;
}

static void add_declared_files(struct build *build, const struct plan_declaration *said,
                               struct input_set *inputs)
{
    struct state *state = build->state;
    struct file *top = file_at(state, said->name);
    struct files files = {0};
    if (file_look(state, top) != FILE_DIRECTORY)
        vector_push(build->arena, &files, top);
    else if (!files_below(state, top, &files))
        input_add(build->arena, inputs, "declared file", declared_name(said), VALUE_UNKNOWN);
    FOR_EACH (file, files)
        input_add(
            build->arena, inputs, "declared file",
            text_concatenate(build->arena, declared_name(said), (*file)->path + strlen(top->path)),
            file_value(state, *file));
}

static void add_declaration(struct build *build, const struct plan_package *package,
                            const struct plan_declaration *said, struct input_set *inputs)
{
    /* Those who leave an input out must not share results with those who do not. */
    if (text_equal(said->verb, "exclude"))
        input_add(build->arena, inputs, "excluded", declared_name(said), said->kind);
    else if (text_equal(said->verb, "salt"))
        input_add(build->arena, inputs, "salt", said->name, "set");
    else if (text_equal(said->kind, "option"))
        input_add(build->arena, inputs, "declared option", said->name, said->value);
    else if (text_equal(said->kind, "environment"))
        add_variable(build, package, said->name, inputs);
    else if (text_equal(said->kind, "file"))
        add_declared_files(build, said, inputs);
}

struct input_set settings_inputs(struct build *build, const struct plan_package *package)
{
    const char *key = text_concatenate(build->arena, "inputs ", package ? package->name : "");
    struct input_set *inputs = table_get(&build->memos, key), copy = {0};
    if (!inputs) {
        struct words variables = compiler_environment();
        inputs = arena_new(build->arena, struct input_set);
        FOR_EACH (place, build->places)
            if (!package || !text_starts_with(place->name, "$(REPOSITORY") ||
                text_equal(place->path, package->root))
                input_add(build->arena, inputs, "place", place->mapped, place->path);
        input_add(build->arena, inputs, "setting", "PATH_MAP",
                  words_join(build->arena, build->map_kinds, " "));
        FOR_EACH (name, variables)
            add_variable(build, package, *name, inputs);
        FOR_EACH (said, build->plan->declarations)
            if (applies_to(said, package))
                add_declaration(build, package, said, inputs);
        table_put(build->arena, &build->memos, key, inputs);
    }
    input_set_append(build->arena, &copy, *inputs);
    return copy;
}

const char *foreign_launcher(void)
{
    const char *launcher = getenv("LAUNCHER"), *onward = getenv("CCACHE_PREFIX");
    if (launcher && text_equal(path_name(launcher), "ccache"))
        launcher = onward;
    return launcher ? launcher : "";
}
