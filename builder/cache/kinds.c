/* The three kinds of task, and what is known of each before it runs. */
#include <stdlib.h>

#include "builder/cache/task.h"
#include "builder/generate/graph.h"
#include "builder/inputs/depfile.h"

static struct words expand(struct cache *cache, struct task *task, const char *reference)
{
    struct make_scope scope = task_scope(cache, task->package);
    struct words words = {0};
    if (!split_command(cache->arena, make_expand(&scope, reference), &words) || scope.unsupported)
        task_doubt(cache, task, "only make and the shell know the value of %s", reference);
    return words;
}

/* Without both kinds of map, __FILE__ has a length that depends on the places. */
static void add_mapping(struct cache *cache, struct task *task)
{
    const struct settings *settings = &cache->job->settings;
    bool is_compressed = false;
    FOR_EACH (flag, task->flags)
        is_compressed |= text_starts_with(*flag, "-gz") || strstr(*flag, "compress-debug");
    task_add(cache, task, "setting", "PATH_MAP", settings->maps.count ? "1" : "0");
    if (task->shows_places ||
        (task->toolchain && (!settings->maps.count || is_compressed ||
                             !text_equal(settings->compiler_maps, MAPS_BOTH))))
        add_places(cache, &task->info.base);
}

const char *foreign_launcher(void)
{
    const char *launcher = getenv("LAUNCHER"), *onward = getenv("CCACHE_PREFIX");
    if (launcher && text_equal(path_name(launcher), "ccache"))
        launcher = onward;
    return launcher && *launcher ? launcher : NULL;
}

static const char *quote_word(struct arena *arena, const char *word)
{
    return shell_join(arena, WORDS(word));
}

/* The make text of the parts of a package's compile commands, expanded. */
struct command_parts {
    struct words compiler;
    struct words include_path;
    struct words flags[LANGUAGE_CXX + 1];
};

static void add_compilation(struct cache *cache, struct task *task,
                            const struct plan_compilation *compilation,
                            const struct command_parts *parts)
{
    struct arena *arena = cache->arena;
    const char *directory = task->package->directory;
    bool is_cxx = source_language(compilation->source) == LANGUAGE_CXX;
    struct buffer text = {0};
    struct words given = {0};
    buffer_add(&text, shell_join(arena, parts->compiler));
    add_compiler_arguments(arena, &text, compilation, shell_join(arena, parts->include_path),
                           shell_join(arena, parts->flags[is_cxx ? LANGUAGE_CXX : LANGUAGE_C]),
                           quote_word);
    split_command(arena, buffer_finish(&text, arena), &given);
    bool is_local = file_exists(path_join(arena, directory, compilation->source));
    struct words command =
        compile_command_complete(cache->job, given, is_local ? compilation->source : NULL);
    const char *source = path_seen_from(arena, directory, command.at[command.count - 1]);
    const char *object = compilation_object(arena, compilation);
    vector_push(
        arena, &task->units,
        (struct unit){record_of_object(arena, object), object,
                      job_command_digest(cache->job, cache->job->settings.compiler, command),
                      source});
    vector_push(arena, &task->info.base,
                (struct task_input){"source", object, portable_path(cache, source)});
    const char *home = path_directory(arena, source);
    if (!words_contain(task->directories, home))
        vector_push(arena, &task->directories, home);
}

static void use_flags(struct cache *cache, struct task *task, struct command_parts *parts)
{
    parts->compiler = expand(cache, task, "$(CC)");
    parts->include_path = expand(cache, task, "$(INCLUDE_PATH)");
    parts->flags[LANGUAGE_C] = expand(cache, task, "$(ACTUAL_CFLAGS)");
    parts->flags[LANGUAGE_CXX] = expand(cache, task, "$(ACTUAL_CXXFLAGS)");
    for (enum language language = LANGUAGE_C; language <= LANGUAGE_CXX; language++) {
        struct words flags = {0};
        FOR_EACH (word, parts->include_path)
            vector_push(cache->arena, &flags, *word);
        FOR_EACH (word, parts->flags[language])
            vector_push(cache->arena, &flags, *word);
        task_use_compiler(cache, task, parts->compiler, flags);
    }
}

struct task *compile_task(struct cache *cache, const struct plan_package *package)
{
    struct task *task = NULL;
    struct command_parts parts = {0};
    FOR_EACH (compilation, cache->plan->compilations) {
        if (compilation->package != package)
            continue;
        if (!task) {
            task = task_new(cache, package, "compile");
            use_flags(cache, task, &parts);
            task_add_surroundings(cache, task);
            task_add(cache, task, "flags", "CC", portable_command(cache, parts.compiler));
            task_add(cache, task, "flags", "INCLUDE_PATH",
                     portable_command(cache, parts.include_path));
            task_add(cache, task, "flags", "CFLAGS",
                     portable_command(cache, parts.flags[LANGUAGE_C]));
            task_add(cache, task, "flags", "CXXFLAGS",
                     portable_command(cache, parts.flags[LANGUAGE_CXX]));
            add_mapping(cache, task);
            if (foreign_launcher())
                task_add(cache, task, "setting", "LAUNCHER", foreign_launcher());
        }
        add_compilation(cache, task, compilation, &parts);
    }
    return task;
}

static bool is_target_of(struct cache *cache, const char *written, const struct plan_step *step)
{
    const char *target = text_replace(cache->arena, written, "<PREFIX>", NAME_OF_PREFIX);
    return text_equal(target, step->target) ||
           text_ends_with(step->target, arena_format(cache->arena, "/%s", target));
}

/* "yes", "no", or empty. The site's terms come last, and so win. */
static const char *ruling_on(struct cache *cache, const struct task *task)
{
    const char *ruling = "";
    FOR_EACH (term, cache->terms)
        if (term_applies(term, task, "step") && is_target_of(cache, term->name, task->step))
            ruling = term->value;
    return ruling;
}

struct task *step_task(struct cache *cache, const struct plan_step *step)
{
    struct arena *arena = cache->arena;
    const char *target = step->target;
    if (text_starts_with(target, NAME_OF_PREFIX "/"))
        target += strlen(NAME_OF_PREFIX "/");
    struct task *task = task_new(cache, step->package, arena_format(arena, "make:%s", target));
    task->step = step;
    vector_push(arena, &task->units, (struct unit){.record = record_of_step(arena, step)});
    const char *ruling = ruling_on(cache, task);
    if (text_equal(ruling, "no"))
        task_doubt(cache, task, "cache_step says so");
    if (!path_stays_below(step_target(arena, cache->plan, step)) &&
        !path_is_within(step_target(arena, cache->plan, step), cache->plan->prefix))
        task_doubt(cache, task, "its target is outside the trees");
    task_use_recipe(cache, task, text_equal(ruling, "yes"));
    task_add_surroundings(cache, task);
    task_add(cache, task, "recipe", step->target,
             arena_format(arena, "%s%s %s\n%s", step->package->directory,
                          step->makes_object ? " make_object" : " make", step->prerequisites,
                          words_join(arena, step->recipe, "\n")));
    /* A step reaches such a place through a link, whose name may get into the results. */
    task->shows_places |=
        path_is_awkward(cache->plan->prefix) || path_is_awkward(step->package->root);
    add_mapping(cache, task);
    return task;
}

void step_task_list_trees(struct cache *cache, struct task *task)
{
    task_list_tree(cache, task, task->package->sources);
    task_list_tree(cache, task, task->package->directory);
    task_list_tree(cache, task, cache->plan->prefix);
}

void step_task_add_trees(struct cache *cache, struct task *task)
{
    step_task_list_trees(cache, task);
    task_add_trees(cache, task);
}

static void add_part(struct cache *cache, struct task *install, struct task *part)
{
    if (part->doubt)
        task_doubt(cache, install, "%s is not", part->info.task);
    siginfo_sign(&part->info);
    task_add(cache, install, "task", part->info.task, part->info.base_hash.text);
    vector_push(cache->arena, &install->parts, part);
}

static struct task *archive_task(struct cache *cache)
{
    struct arena *arena = cache->arena;
    struct task *task = task_new(cache, NULL, "archives");
    struct words archiver = expand(cache, task, "$(AR)");
    FOR_EACH (word, archiver)
        if (**word != '-')
            task_use_program(cache, task, *word);
    task_add(cache, task, "flags", "AR", portable_command(cache, archiver));
    task_add(cache, task, "setting", "mode", cache->job->settings.archiver_mode);
    FOR_EACH (archive, cache->plan->archives) {
        task_add(cache, task, "members", archive->name, portable_command(cache, archive->members));
        vector_push(arena, &task->units,
                    (struct unit){.record = record_of_archive(arena, archive->name),
                                  .product = arena_format(arena, "%s/lib/%s", cache->plan->prefix,
                                                          archive->name)});
    }
    return task;
}

struct task *install_task(struct cache *cache, const struct plan_step *first)
{
    const struct plan *plan = cache->plan;
    struct task *install = task_new(cache, NULL, "install");
    task_add_surroundings(cache, install);
    FOR_EACH (package, plan->packages) {
        struct task *part = compile_task(cache, *package);
        if (part)
            add_part(cache, install, part);
    }
    add_part(cache, install, archive_task(cache));
    struct table listed = {0};
    for (const struct plan_step *step = first; step && step < plan->steps.at + plan->steps.count;
         step++) {
        struct task *part = step_task(cache, step);
        if (part->doubt)
            break;
        add_part(cache, install, part);
        if (table_add(cache->arena, &listed, step->package->sources))
            task_list_tree(cache, install, step->package->sources);
    }
    return install;
}
