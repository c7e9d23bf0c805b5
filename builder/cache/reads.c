/*
 * What a task has read. The compiler lists the files that it found, but not the places where it
 * found nothing first. Those follow from the #include lines and the search path.
 */
#include <stdlib.h>

#include "builder/cache/lexicon.h"
#include "builder/cache/task.h"
#include "builder/inputs/depfile.h"

struct tracer {
    struct cache *cache;
    struct task *task;
    struct known_files files; /* read, in the order found */
    struct table identities;  /* of those files, since one may have several paths */
    struct table names;       /* the result */
    struct table searched;
    struct table headers;  /* the paths that are not only sources */
    struct timespec built; /* when the oldest result was */
};

static const char *identity_of(struct tracer *tracer, const struct known_file *file)
{
    return arena_format(tracer->cache->arena, "%llx:%llx", (unsigned long long)file->status.st_dev,
                        (unsigned long long)file->status.st_ino);
}

static void add_read(struct tracer *tracer, struct known_file *file)
{
    struct arena *arena = tracer->cache->arena;
    if (!table_add(arena, &tracer->names, file->name) || !S_ISREG(file->status.st_mode))
        return;
    vector_push(arena, &tracer->files, file);
    table_add(arena, &tracer->identities, identity_of(tracer, file));
}

/* The file of that name in a directory; or else its first missing part, which covers many. */
static struct known_file *look_in(struct tracer *tracer, const char *directory, const char *name)
{
    struct cache *cache = tracer->cache;
    const char *path = path_seen_from(cache->arena, directory, name);
    size_t end = text_starts_with(path, directory) ? strlen(directory) : strlen(path);
    while (path[end]) {
        struct known_file *part = file_at(cache, arena_copy_part(cache->arena, path, end));
        /* The build makes its directories as it goes, so those tell nothing. */
        if (!known_to_exist(part) && (*path == '/' || end > strlen(directory)))
            return part;
        end += 1 + strcspn(path + end + 1, "/");
    }
    return file_at(cache, path);
}

static void look_in_all(struct tracer *tracer, struct words directories, const char *name,
                        struct known_files *candidates)
{
    FOR_EACH (directory, directories)
        vector_push(tracer->cache->arena, candidates, look_in(tracer, *directory, name));
}

static bool was_read(struct tracer *tracer, const struct known_file *file)
{
    /* A step's dependency lists may have gaps, so whatever it could have read counts. */
    return S_ISREG(file->status.st_mode) &&
           (tracer->task->step || table_get(&tracer->names, file->name) ||
            table_get(&tracer->identities, identity_of(tracer, file)));
}

static bool any_was_read(struct tracer *tracer, struct known_files candidates)
{
    FOR_EACH (candidate, candidates)
        if (was_read(tracer, *candidate))
            return true;
    return false;
}

/* Whether the search certainly ended before it came to the system's directories. */
static bool comes_before_system(struct tracer *tracer, struct known_files candidates)
{
    return any_was_read(tracer, candidates) && !tracer->task->may_skip_directories &&
           !tracer->task->has_late_directories;
}

static void note_precompiled(struct tracer *tracer, const struct known_file *header)
{
    struct cache *cache = tracer->cache;
    struct known_file *file = file_at(cache, arena_format(cache->arena, "%s.gch", header->path));
    if (known_to_exist(file))
        task_doubt(cache, tracer->task, "it may use the precompiled header %s", file->name);
    add_read(tracer, file);
}

static void note_candidate(struct tracer *tracer, struct known_file *candidate, bool is_probe)
{
    if (!known_to_exist(candidate) || is_probe || was_read(tracer, candidate))
        add_read(tracer, candidate);
    else if (time_is_later(candidate->status.st_ctim, tracer->built) &&
             !S_ISDIR(candidate->status.st_mode))
        task_doubt(tracer->cache, tracer->task, "%s is newer than its results", candidate->name);
}

/* `home` is the directory of the file that has the #include. */
static void search(struct tracer *tracer, const char *home, struct inclusion inclusion,
                   bool may_be_precompiled)
{
    struct cache *cache = tracer->cache;
    const struct task *task = tracer->task;
    bool is_quoted = inclusion.form == INCLUDE_QUOTED;
    if (!*inclusion.name ||
        !table_add(cache->arena, &tracer->searched,
                   arena_format(cache->arena, "%d%d%d %s\n%s", inclusion.goes_on,
                                inclusion.is_probe, may_be_precompiled, is_quoted ? home : "",
                                inclusion.name)))
        return;
    struct known_files candidates = {0};
    if (is_quoted)
        look_in_all(tracer, WORDS(home), inclusion.name, &candidates);
    if (inclusion.goes_on || !any_was_read(tracer, candidates)) {
        look_in_all(tracer, task->directories, inclusion.name, &candidates);
        struct known_files system = {0};
        look_in_all(tracer, task->system_directories, inclusion.name, &system);
        if (inclusion.goes_on || !comes_before_system(tracer, candidates) ||
            (!task->step && any_was_read(tracer, system)))
            FOR_EACH (candidate, system)
                vector_push(cache->arena, &candidates, *candidate);
    }
    /* A line that led to nothing was not obeyed. A precompiled header leaves no trace, though. */
    bool was_obeyed = inclusion.is_probe || any_was_read(tracer, candidates);
    FOR_EACH (candidate, candidates) {
        if (was_obeyed)
            note_candidate(tracer, *candidate, inclusion.is_probe);
        if (may_be_precompiled && text_ends_with((*candidate)->path, path_name(inclusion.name)))
            note_precompiled(tracer, *candidate);
    }
}

/* A macro may have named any file that was read, by way of any directory that it lies below. */
static void search_for_all(struct tracer *tracer, const char *home, struct words directories)
{
    for (size_t i = 0, count = tracer->files.count; i < count; i++) {
        const char *path = tracer->files.at[i]->path;
        if (!tracer->task->step && !table_get(&tracer->headers, path))
            continue;
        FOR_EACH (directory, directories)
            if (text_starts_with(path, *directory) && path[strlen(*directory)] == '/')
                search(tracer, home,
                       (struct inclusion){.name = path + strlen(*directory) + 1,
                                          .form = INCLUDE_QUOTED},
                       false);
    }
}

static bool is_source(const struct task *task, const struct known_file *file)
{
    FOR_EACH (unit, task->units)
        if (unit->source && text_equal(unit->source, file->path))
            return true;
    return task->step && source_language(file->path) != LANGUAGE_UNKNOWN;
}

static bool declares_files(struct cache *cache, const struct task *task)
{
    FOR_EACH (term, cache->terms)
        if (term_applies(term, task, "include") && text_equal(term->kind, "file") && *term->package)
            return true;
    return false;
}

static void trace_file(struct tracer *tracer, struct known_file *file)
{
    struct cache *cache = tracer->cache;
    struct task *task = tracer->task;
    const struct lexicon *lexicon = lexicon_of_file(cache, file);
    const struct directives *found = &lexicon->directives;
    const char *home = path_directory(cache->arena, file->path);
    bool starts_compilation = is_source(task, file);
    vocabulary_add(cache, lexicon);
    if ((found->embeds_files || found->probes_by_macro) && !declares_files(cache, task))
        task_doubt(cache, task, "%s reads a file that the compiler does not report", file->name);
    FOR_EACH (inclusion, found->inclusions)
        search(tracer, home, *inclusion, starts_compilation);
    if (found->includes_by_macro && table_add(cache->arena, &tracer->searched, home)) {
        search_for_all(tracer, home, task->directories);
        search_for_all(tracer, home, task->system_directories);
    }
}

static void trace_flags(struct tracer *tracer)
{
    struct cache *cache = tracer->cache;
    const char *directory = tracer->task->package->directory;
    FOR_EACH (flag, tracer->task->flags) {
        if (text_starts_with(*flag, "-include") || text_starts_with(*flag, "-imacros"))
            search(tracer, directory,
                   (struct inclusion){.name = *flag + strlen("-include"), .form = INCLUDE_QUOTED},
                   true);
        else if (text_starts_with(*flag, "-D"))
            vocabulary_add(cache, lexicon_of_text(cache, *flag + strlen("-D")));
    }
    /* gcc includes this of its own accord. */
    search(tracer, directory, (struct inclusion){.name = "stdc-predef.h"}, false);
}

static void check_clock(struct cache *cache, struct task *task)
{
    const char *macros[] = {"__TIMESTAMP__", "__DATE__", "__TIME__"};
    size_t varying = getenv("SOURCE_DATE_EPOCH") ? 1 : COUNT_OF(macros);
    for (size_t i = 0; i < varying; i++)
        if (vocabulary_has(cache, span_of(macros[i])))
            task_doubt(cache, task, "it may use %s", macros[i]);
}

/* A step's record also lists files that it could have read but are no text for a compiler. */
static bool is_compiler_text(const struct known_file *file, struct table *trees)
{
    return !table_get(trees, file->name) ||
           text_starts_with(file->name, NAME_OF_PREFIX "/include/");
}

static bool is_in_trees(const struct task *task, struct table *trees, const char *name)
{
    return table_get(trees, name) ||
           (path_stays_below(text_starts_with(name, NAME_OF_PREFIX) ? name + 1 : name) &&
            (text_starts_with(name, NAME_OF_PREFIX "/") ||
             path_is_within(name, task->package->directory)));
}

static void start_from_records(struct tracer *tracer)
{
    struct cache *cache = tracer->cache;
    struct task *task = tracer->task;
    clock_gettime(CLOCK_REALTIME, &tracer->built);
    FOR_EACH (unit, task->units) {
        struct record record = record_read(cache->arena, unit->record);
        FOR_EACH (input, record.inputs) {
            add_read(tracer, file_at(cache, input->path));
            if (input != record.inputs.at)
                table_add(cache->arena, &tracer->headers, input->path);
        }
        const struct known_file *product = unit->product ? file_at(cache, unit->product) : NULL;
        if (product && time_is_later(tracer->built, product->status.st_ctim))
            tracer->built = product->status.st_ctim;
    }
}

/* Of all that a step's record lists, only sources and what they include are searched. */
static void choose_step_sources(struct tracer *tracer, struct table *trees)
{
    struct cache *cache = tracer->cache;
    struct known_files listed = tracer->files, named = recipe_files(cache, tracer->task);
    tracer->files = (struct known_files){0};
    tracer->names = (struct table){0};
    FOR_EACH (file, named)
        if (!text_ends_with((*file)->path, ".a") && !text_ends_with((*file)->path, ".o"))
            add_read(tracer, *file);
    FOR_EACH (file, listed)
        if (is_compiler_text(*file, trees))
            add_read(tracer, *file);
}

struct words task_find_reads(struct cache *cache, struct task *task)
{
    struct tracer tracer = {.cache = cache, .task = task};
    struct table trees = {0};
    FOR_EACH (file, task->trees)
        table_add(cache->arena, &trees, (*file)->name);
    start_from_records(&tracer);
    if (task->step)
        choose_step_sources(&tracer, &trees);
    vocabulary_clear(cache);
    if (task->toolchain) {
        trace_flags(&tracer);
        for (size_t i = 0; i < tracer.files.count; i++)
            trace_file(&tracer, tracer.files.at[i]);
        check_clock(cache, task);
    }
    struct words reads = {0};
    for (size_t i = 0; i < tracer.names.capacity; i++) {
        const char *name = tracer.names.slots[i].key;
        if (name && !(task->step && is_in_trees(task, &trees, name)))
            vector_push(cache->arena, &reads, name);
    }
    words_sort(&reads);
    return reads;
}
