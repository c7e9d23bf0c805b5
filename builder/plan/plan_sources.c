/* What gets compiled: the members of the archives, and the tests. */
#include "builder/plan/planner.h"

#include "support/path.h"

const char *action_library(const struct action *action, const struct loaded_package *loaded)
{
    if (action->library)
        return action->library;
    return loaded->definition->library ? loaded->definition->library : "libtarget.a";
}

void plan_add_member(struct planner *planner, const char *library, const char *member)
{
    struct plan *plan = planner->plan;
    size_t index = 0;
    while (index < plan->archives.count && !text_equal(plan->archives.at[index].name, library))
        index++;
    if (index == plan->archives.count)
        vector_push(planner->arena, &plan->archives, (struct plan_archive){.name = library});
    struct plan_archive *archive = &plan->archives.at[index];
    if (table_add(planner->arena, &planner->members, path_join(planner->arena, library, member)))
        vector_push(planner->arena, &archive->members, member);
}

static bool has_file(struct planner *planner, const struct plan_package *package, const char *path)
{
    const struct directory_entry *entry = finder_find(planner->finder, package->sources, path);
    return entry && !entry->is_directory;
}

static const char *const usual_suffixes[] = {".c", ".cxx", ".cpp", ".S"};

static bool has_namesake(struct planner *planner, const struct plan_package *package,
                         const char *source)
{
    const char *dot = strrchr(path_name(source), '.');
    const char *stem = dot ? arena_copy_part(planner->arena, source, (size_t)(dot - source)) : NULL;
    for (size_t i = 0; stem && i < COUNT_OF(usual_suffixes); i++)
        if (!text_equal(dot, usual_suffixes[i]) &&
            has_file(planner, package, text_concatenate(planner->arena, stem, usual_suffixes[i])))
            return true;
    return false;
}

static struct plan_compilation locate(struct planner *planner, const struct plan_package *package,
                                      const char *file)
{
    const char *in_src = path_join(planner->arena, "src", file);
    struct plan_compilation found = {.package = package, .source = in_src};
    if (!has_file(planner, package, in_src)) {
        const struct directory_entry *src = finder_find(planner->finder, package->sources, "src");
        found.is_generated = !has_file(planner, package, file);
        found.source = found.is_generated && src && src->is_directory ? in_src : file;
    }
    found.has_namesake = has_namesake(planner, package, found.source);
    return found;
}

/* Only a build asks make. This is enough for an early warning. */
static bool may_have_rule(struct planner *planner, const struct plan_package *package,
                          const char *source)
{
    const char *rules = table_get(&planner->rules, package->rules);
    const char *suffix = strrchr(path_name(source), '.');
    return source_language(source) != LANGUAGE_UNKNOWN ||
           (rules && suffix && strstr(rules, text_concatenate(planner->arena, "%", suffix)));
}

static const char *name_object(struct arena *arena, const char *source, const char *prefix,
                               bool keeps_suffix)
{
    const char *name = path_name(source);
    const char *dot = keeps_suffix ? NULL : strrchr(name, '.');
    struct buffer object = {0};
    buffer_add_bytes(&object, source, (size_t)(name - source));
    buffer_add_all(&object, prefix, "_");
    buffer_add_bytes(&object, name, dot ? (size_t)(dot - name) : strlen(name));
    buffer_add(&object, ".o");
    return buffer_finish(&object, arena);
}

/* Returns the object. A source that is listed twice is compiled once. */
static const char *add_compilation(struct planner *planner, struct plan_compilation compilation,
                                   const char *prefix)
{
    /* Where a.c and a.cxx are both compiled, the second keeps its suffix in the object's name. */
    for (bool keeps_suffix = false;; keeps_suffix = true) {
        compilation.object = name_object(planner->arena, compilation.source, prefix, keeps_suffix);
        const char *object = compilation_object(planner->arena, &compilation);
        const char *source = table_get(&planner->objects, object);
        if (!source) {
            table_put(planner->arena, &planner->objects, object, compilation.source);
            vector_push(planner->arena, &planner->plan->compilations, compilation);
        }
        if (!source || keeps_suffix || text_equal(source, compilation.source))
            return object;
    }
}

bool plan_compilations(struct planner *planner, const struct loaded_package *loaded,
                       const struct plan_package *package)
{
    const char *prefix = package_object_prefix(planner->arena, package);
    FOR_EACH_LIVE_ACTION (action, loaded) {
        if (action->kind != ACTION_COMPILE)
            continue;
        FOR_EACH (word, action->words) {
            const char *file = path_tidy(planner->arena, *word);
            if (!check_name(planner, action->place, "source", package->directory, file) ||
                !check_library(planner, action, loaded))
                return false;
            if (!may_have_rule(planner, package, file))
                report_warning(planner->diagnostics, action->place,
                               "%s cannot be compiled: the suffixes are .c, .cxx, .cpp and .S",
                               file);
            plan_add_member(planner, action_library(action, loaded),
                            add_compilation(planner, locate(planner, package, file), prefix));
        }
    }
    return true;
}

static bool is_made_by_step(struct planner *planner, const struct plan_package *package,
                            const char *path)
{
    FOR_EACH (ranked, planner->steps)
        if (ranked->step.package == package && text_equal(ranked->step.target, path))
            return true;
    return false;
}

static struct plan_compilation locate_test(struct planner *planner,
                                           const struct plan_package *package, const char *name)
{
    struct plan_compilation test = {.package = package,
                                    .object = text_concatenate(planner->arena, name, ".o")};
    for (size_t i = 0; i < COUNT_OF(usual_suffixes); i++) {
        test.source = text_concatenate(planner->arena, name, usual_suffixes[i]);
        test.is_generated = !has_file(planner, package, test.source);
        if (!test.is_generated || is_made_by_step(planner, package, test.source))
            return test;
    }
    test.source = text_concatenate(planner->arena, name, usual_suffixes[0]);
    return test;
}

bool plan_tests(struct planner *planner, const struct loaded_package *loaded,
                const struct plan_package *package)
{
    const struct entity *option = package_option(planner, loaded->name, "TESTS");
    if (!option || !entity_is_live(option))
        return true;
    struct words names = words_split(planner->arena, option_text(planner, option));
    FOR_EACH (word, names) {
        char *name = path_tidy(planner->arena, *word);
        if (source_language(name) != LANGUAGE_UNKNOWN)
            *strrchr(name, '.') = '\0';
        if (!check_name(planner, option->definition->place, "test", package->directory, name))
            return false;
        struct plan_test test = {locate_test(planner, package, name), name};
        /* A step that makes the program knows better how to link it. */
        if (is_made_by_step(planner, package,
                            text_concatenate(planner->arena, "$(PREFIX)/",
                                             test_program(planner->arena, &test))))
            continue;
        if (table_add(planner->arena, &planner->objects,
                      compilation_object(planner->arena, &test.compilation)))
            vector_push(planner->arena, &planner->plan->tests, test);
    }
    return true;
}
