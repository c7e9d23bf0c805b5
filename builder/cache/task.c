#include "builder/cache/task.h"

#include <stdlib.h>

/* It goes up whenever the same inputs come to mean another result, or entries change their form. */
#define SIGNATURE_FORMAT "3"

/* What gcc, as and ld read. The first five are lists of directories. */
enum { DIRECTORY_LISTS = 5 };
static const char *const compiler_environment[] = {"CPATH",
                                                   "C_INCLUDE_PATH",
                                                   "CPLUS_INCLUDE_PATH",
                                                   "LIBRARY_PATH",
                                                   "COMPILER_PATH",
                                                   "GCC_EXEC_PREFIX",
                                                   "GCC_ROOT",
                                                   "BINUTILS_ROOT",
                                                   "GCC_COMPARE_DEBUG",
                                                   "SOURCE_DATE_EPOCH",
                                                   "LANG",
                                                   "LC_ALL",
                                                   "LC_CTYPE",
                                                   "LC_MESSAGES",
                                                   "LC_COLLATE",
                                                   "GNUTARGET",
                                                   "LDEMULATION",
                                                   "LD_RUN_PATH",
                                                   "CCC_OVERRIDE_OPTIONS"};

struct task *task_new(struct cache *cache, const struct plan_package *package, const char *name)
{
    struct task *task = arena_new(cache->arena, struct task);
    task->package = package;
    task->info.task = package ? arena_format(cache->arena, "%s:%s", package->name, name) : name;
    task_add(cache, task, "format", "signature", SIGNATURE_FORMAT);
    if (package)
        vector_push(cache->arena, &task->parts, task);
    if (cache->has_odd_override)
        task_doubt(cache, task, "a variable is given in another form than NAME=VALUE");
    return task;
}

void task_doubt(struct cache *cache, struct task *task, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!task->doubt)
        task->doubt = arena_vformat(cache->arena, format, arguments);
    va_end(arguments);
}

void task_add(struct cache *cache, struct task *task, const char *kind, const char *name,
              const char *value)
{
    FOR_EACH (input, task->info.base)
        if (text_equal(input->name, name) && text_equal(input->kind, kind) &&
            text_equal(input->value, value))
            return;
    vector_push(cache->arena, &task->info.base, (struct task_input){kind, name, value});
}

void add_places(struct cache *cache, struct task_inputs *inputs)
{
    FOR_EACH (place, cache->places)
        vector_push(cache->arena, inputs, (struct task_input){"place", place->name, place->path});
}

bool term_applies(const struct term *term, const struct task *task, const char *verb)
{
    return text_equal(term->verb, verb) &&
           (!*term->package || (task->package && text_equal(term->package, task->package->name)));
}

/* Compilers read the copy of an exported header. */
static bool is_exported_from(struct cache *cache, const char *path, const char *origin)
{
    const char *prefix = cache->plan->prefix;
    if (!path_is_within(path, prefix) || text_equal(path, prefix))
        return false;
    FOR_EACH (export, cache->plan->exports)
        if (text_equal(export->destination, path + strlen(prefix) + 1))
            return path_is_within(export->source, origin);
    return false;
}

bool task_excludes(struct cache *cache, const struct task *task, const char *kind, const char *name)
{
    FOR_EACH (term, cache->terms)
        if (term_applies(term, task, "exclude") && text_equal(term->kind, kind) &&
            (path_is_within(name, term->name) || is_exported_from(cache, name, term->name)))
            return true;
    return false;
}

static const char *portable_list(struct cache *cache, const char *list)
{
    struct words directories = words_split_at(cache->arena, list, ':');
    FOR_EACH (directory, directories)
        *directory = portable_path(cache, *directory);
    return words_join(cache->arena, directories, ":");
}

static void add_variable(struct cache *cache, struct task *task, const char *name, bool is_list)
{
    const char *value = getenv(name);
    if (value && !task_excludes(cache, task, "environment", name))
        task_add(cache, task, "environment", name, is_list ? portable_list(cache, value) : value);
}

/* What is beside ecos.site goes by its own name, since that directory is a place too. */
static const char *declared_name(struct cache *cache, const struct term *term)
{
    if (!text_equal(term->kind, "file"))
        return term->name;
    return *term->package ? portable_path(cache, term->name) : path_name(term->name);
}

static void add_declared_file(struct cache *cache, struct task *task, const struct term *term)
{
    struct known_files files = {0};
    if (!file_is_directory(term->name))
        vector_push(cache->arena, &files, file_at(cache, term->name));
    else if (!files_list(cache, term->name, &files))
        task_doubt(cache, task, "%s cannot be listed", term->name);
    FOR_EACH (file, files)
        task_add(cache, task, "declared file",
                 arena_format(cache->arena, "%s%s", declared_name(cache, term),
                              (*file)->path + strlen(term->name)),
                 file_value(cache, *file));
}

static void add_term(struct cache *cache, struct task *task, const struct term *term)
{
    /* A site that leaves an input out must not feed one that does not. */
    if (term_applies(term, task, "exclude"))
        task_add(cache, task, "excluded", declared_name(cache, term), term->kind);
    else if (term_applies(term, task, "salt"))
        task_add(cache, task, "salt", term->name, "set");
    else if (!term_applies(term, task, "include"))
        return;
    else if (text_equal(term->kind, "option"))
        task_add(cache, task, "declared option", term->name, term->value);
    else if (text_equal(term->kind, "environment"))
        add_variable(cache, task, term->name, false);
    else
        add_declared_file(cache, task, term);
}

void task_add_surroundings(struct cache *cache, struct task *task)
{
    for (size_t i = 0; i < COUNT_OF(compiler_environment); i++)
        add_variable(cache, task, compiler_environment[i], i < DIRECTORY_LISTS);
    FOR_EACH (term, cache->terms)
        add_term(cache, task, term);
    task->unseen = task_inputs_digest(task->info.base);
}

void task_list_tree(struct cache *cache, struct task *task, const char *directory)
{
    if (!files_list(cache, directory, &task->trees))
        task_doubt(cache, task, "%s cannot be listed", directory);
}

void task_add_trees(struct cache *cache, struct task *task)
{
    add_files(cache, task, &task->info.base, task->trees, true);
    FOR_EACH (file, task->trees)
        if ((*file)->status.st_mode & S_IXUSR)
            vector_push(cache->arena, &task->info.base,
                        (struct task_input){"mode", (*file)->name, "executable"});
}

struct make_scope task_scope(struct cache *cache, const struct plan_package *package)
{
    struct make_scope scope = plan_scope(cache->arena, cache->plan, package);
    scope.overrides = cache->overrides;
    vector_push(cache->arena, &scope.variables,
                (struct make_variable){
                    "OUTER_INCLUDE_PATH",
                    make_literal(cache->arena, cache->job->settings.outer_include_path)});
    return scope;
}

void task_sign(struct cache *cache, struct task *task, struct words reads)
{
    struct known_files files = {0};
    task->reads = reads;
    task->info.read = (struct task_inputs){0};
    FOR_EACH (name, reads) {
        if (text_equal(*name, READS_PLACES))
            add_places(cache, &task->info.read);
        else
            vector_push(cache->arena, &files, file_named(cache, *name));
    }
    add_files(cache, task, &task->info.read, files,
              !task->package || task->step || flags_expose_every_option(task->flags));
    siginfo_sign(&task->info);
}
