#include "builder/plan/planner.h"

#include "cdl/project/project.h"
#include "support/path.h"
#include "support/source.h"

const struct entity *package_option(struct planner *planner, const char *package,
                                    const char *suffix)
{
    return config_find(planner->config, arena_format(planner->arena, "%s_%s", package, suffix));
}

const char *option_text(struct planner *planner, const struct entity *option)
{
    return option ? arena_copy(planner->arena, value_text(entity_setting(option)->data)) : "";
}

static struct words option_words(struct planner *planner, const char *package, const char *suffix)
{
    const struct entity *option = package_option(planner, package, suffix);
    return words_split(planner->arena, option_text(planner, option));
}

static const char *global_option(struct planner *planner, const char *name)
{
    return words_join(planner->arena, option_words(planner, "CYGBLD_GLOBAL", name), " ");
}

static const char *package_flags(struct planner *planner, const char *package, const char *global,
                                 const char *remove_option, const char *add_option)
{
    struct words removed = option_words(planner, package, remove_option);
    struct words added = option_words(planner, package, add_option);
    if (!removed.count && !added.count)
        return global;
    struct words all = words_split(planner->arena, global);
    struct words kept = {0};
    FOR_EACH (word, all)
        if (!words_contain(removed, *word))
            vector_push(planner->arena, &kept, *word);
    words_append(planner->arena, &kept, added);
    return words_join(planner->arena, kept, " ");
}

/* NULL if there is no such file. */
static const char *read_rules(struct planner *planner, const char *path)
{
    const char *text = table_get(&planner->rules, path);
    struct buffer content = {0};
    if (!text)
        finder_watch(planner->finder, path);
    if (!text && file_is_regular(path) && file_read(path, &content)) {
        text = buffer_finish(&content, planner->arena);
        table_put(planner->arena, &planner->rules, path, text);
    }
    buffer_free(&content);
    return text;
}

static bool has_rules_for_all(struct planner *planner, const char *root)
{
    const char *path = path_join(planner->arena, root, RULES_FOR_ALL_FILE);
    finder_watch(planner->finder, path);
    return file_exists(path);
}

/*
 * Takes the rules.mak of an earlier layer that has it for all, or that of the package's own layer,
 * or else the next one on the search path.
 */
static void choose_rules(struct planner *planner, const struct package_version *version,
                         struct plan_package *package)
{
    while (version->original)
        version = version->original;
    const struct repository *repository = planner->config->catalog->repository;
    const struct site *site = planner->plan->site;
    size_t count = site && site->uses_builtin_rules ? 0 : repository->layers.count, own = 0;
    while (own < count && !text_equal(repository->layers.at[own].root, version->root) &&
           !has_rules_for_all(planner, repository->layers.at[own].root))
        own++;
    package->rules = "";
    for (size_t i = 0; i < count; i++) {
        const char *root = repository->layers.at[(own + i) % count].root;
        const char *path = path_join(planner->arena, root, RULES_FILE);
        const char *text = read_rules(planner, path);
        if (!text)
            continue;
        text = skip_byte_order_mark(text);
        if (text[strspn(text, " \t\r\n")]) {
            package->rules = path;
            package->has_old_rules = !strstr(text, "ACTUAL_CFLAGS");
        }
        return;
    }
}

static bool add_package(struct planner *planner, const struct loaded_package *loaded)
{
    struct plan *plan = planner->plan;
    const char *name = loaded->name;
    struct plan_package *package = arena_new(planner->arena, struct plan_package);
    *package = (struct plan_package){
        .name = name,
        .root = loaded->version->root,
        .directory = path_tidy(planner->arena, loaded->version->directory),
        .cflags = package_flags(planner, name, plan->global_cflags, "CFLAGS_REMOVE", "CFLAGS_ADD"),
        .ldflags =
            package_flags(planner, name, plan->global_ldflags, "LDFLAGS_REMOVE", "LDFLAGS_ADD"),
    };
    choose_rules(planner, loaded->version, package);
    package->sources = path_join(planner->arena, package->root, package->directory);
    vector_push(planner->arena, &plan->packages, package);

    return check_name(planner, loaded->version->package->record->place, "package directory", "",
                      package->directory) &&
           plan_compilations(planner, loaded, package) && plan_steps(planner, loaded, package) &&
           plan_tests(planner, loaded, package) && plan_exports(planner, loaded) &&
           plan_host_tools(planner, loaded, package);
}

static void watch_scripts(struct planner *planner)
{
    struct arena *arena = planner->arena;
    FOR_EACH (layer, planner->config->catalog->repository->layers) {
        finder_watch(planner->finder, path_join(arena, layer->root, "ecos.db"));
        const char *directory = path_join(arena, layer->root, "classes");
        struct directory_entries classes = finder_list(planner->finder, directory);
        FOR_EACH (entry, classes)
            finder_watch(planner->finder, path_join(arena, directory, entry->name));
    }
    FOR_EACH (loaded, planner->config->packages) {
        const char *sources = (*loaded)->version->path;
        FOR_EACH (file, (*loaded)->definition->files)
            finder_watch(planner->finder, *file);
        FOR_EACH (file, (*loaded)->version->patch_inputs)
            finder_watch(planner->finder, *file);
        if (finder_find(planner->finder, sources, "package.meta"))
            finder_watch(planner->finder, path_join(arena, sources, "package.meta"));
    }
}

bool plan_make(struct plan *plan, struct config *config)
{
    plan->finder = arena_new(&plan->arena, struct finder);
    plan->finder->arena = &plan->arena;
    struct planner planner = {.plan = plan,
                              .arena = &plan->arena,
                              .config = config,
                              .diagnostics = config->diagnostics,
                              .finder = plan->finder};
    const char *command = global_option(&planner, "COMMAND_PREFIX");
    plan->command_prefix = *command ? arena_format(&plan->arena, "%s-", command) : "";
    plan->global_cflags = global_option(&planner, "CFLAGS");
    plan->global_ldflags = global_option(&planner, "LDFLAGS");

    watch_scripts(&planner);
    if (!plan_headers(&planner))
        return false;
    plan_meta(&planner);
    FOR_EACH (loaded, config->packages)
        if ((*loaded)->entities.at[0].state.active && !add_package(&planner, *loaded))
            return false;
    plan_order_steps(&planner);
    return true;
}

void plan_watch(struct plan *plan, const char *path)
{
    finder_watch(plan->finder, path_absolute(&plan->arena, path));
}

void plan_free(struct plan *plan)
{
    arena_free(&plan->arena);
    *plan = (struct plan){0};
}

enum language source_language(const char *source)
{
    if (text_ends_with(source, ".c") || text_ends_with(source, ".S"))
        return LANGUAGE_C;
    if (text_ends_with(source, ".cxx") || text_ends_with(source, ".cpp"))
        return LANGUAGE_CXX;
    return LANGUAGE_UNKNOWN;
}

const char *compilation_suffix(const struct plan_compilation *compilation)
{
    const char *suffix = strrchr(path_name(compilation->source), '.');
    if (!suffix || *compilation->source != '/')
        return suffix ? suffix : "";
    return text_equal(suffix, ".cc") ? ".cxx" : text_equal(suffix, ".s") ? ".S" : suffix;
}

const char *compilation_object(struct arena *arena, const struct plan_compilation *compilation)
{
    return path_join(arena, compilation->package->directory, compilation->object);
}

const char *compilation_source(struct arena *arena, const struct plan_compilation *compilation)
{
    return compilation->is_generated
               ? compilation->source
               : path_from(arena, compilation->package->sources, compilation->source);
}

const char *test_program(struct arena *arena, const struct plan_test *test)
{
    return text_concatenate(arena, "tests/", test->compilation.package->directory, "/", test->name);
}

const char *host_tool_path(struct arena *arena, const struct plan *plan,
                           const struct plan_host_tool *tool)
{
    return text_concatenate(arena, plan->prefix, "/" HOST_TOOLS_DIRECTORY "/", tool->name);
}

bool plan_is_of_project(const struct plan *plan)
{
    return text_equal(path_name(plan->savefile), PROJECT_FILE);
}

const char *plan_project_directory(struct arena *arena, const struct plan *plan)
{
    return path_directory(arena, plan->savefile);
}

struct plan_package *program_package_new(struct plan *plan, const char *name, const char *cflags)
{
    struct arena *arena = &plan->arena;
    struct plan_package *package = arena_new(arena, struct plan_package);
    *package = (struct plan_package){.name = text_concatenate(arena, "program ", name),
                                     .root = plan->build_tree,
                                     .directory = path_join(arena, "programs", name),
                                     .cflags = cflags,
                                     .ldflags = plan->global_ldflags,
                                     .rules = ""};
    package->sources = path_join(arena, package->root, package->directory);
    return package;
}

const char *program_file(struct arena *arena, const char *name, const char *suffix)
{
    return text_concatenate(arena, name, ".", suffix);
}

struct words program_files(struct arena *arena, const struct plan_program *program)
{
    struct words files = {0};
    vector_push(arena, &files, program_file(arena, program->name, "elf"));
    vector_push(arena, &files, program_file(arena, program->name, "map"));
    FOR_EACH (format, program->formats)
        vector_push(arena, &files, program_file(arena, program->name, *format));
    return files;
}

const char *package_object_prefix(struct arena *arena, const struct plan_package *package)
{
    char *prefix = path_directory(arena, package->directory);
    for (char *slash = prefix; (slash = strchr(slash, '/'));)
        *slash = '_';
    return prefix;
}

const char *package_way_up(struct arena *arena, const struct plan_package *package)
{
    const char *up = "..";
    for (const char *slash = package->directory; (slash = strchr(slash, '/')); slash++)
        up = path_join(arena, up, "..");
    return up;
}
