/*
 * The order of a build with the store. In a tree with no objects, `install` is sought as soon as
 * the last early step that cannot be shared has run. If it misses, each task is sought when its
 * turn comes, and stored when it has run. `install` is stored after the last of its parts.
 */
#include "builder/cache/sharing.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/plan/rows.h"
#include "builder/store/exchange.h"
#include "support/subtree.h"

#define ONE(task) ((struct shared_tasks){(struct shared_task *[]){task}, 1, 0})

static struct cache *enter(void *data, struct build *build)
{
    struct cache *cache = data;
    cache->build = build;
    cache->state = build->state;
    cache->arena = build->arena;
    return cache;
}

static void add_dependency(struct cache *cache, struct task_report *report, const char *path)
{
    const char *maker = table_get(&cache->build->makers, path);
    if (maker && *maker && !text_equal(maker, report->name) &&
        !words_contain(report->dependencies, maker))
        vector_push(&cache->own, &report->dependencies, arena_copy(&cache->own, maker));
}

static void add_dependencies(struct cache *cache, struct task_report *report, const struct job *job)
{
    const struct record *record = record_find(cache->state, job->name);
    for (size_t i = 0; record && i < record->reads.count; i++) {
        const struct input *input = record->reads.at[i];
        struct files files = {0};
        if (input->file)
            add_dependency(cache, report, input->name);
        else if (text_equal(input->kind, "directory") || text_equal(input->kind, "pattern"))
            read_list_files(cache->state, input, &files);
        FOR_EACH (file, files)
            add_dependency(cache, report, (*file)->path);
    }
}

static void add_report(struct cache *cache, const struct shared_task *task,
                       enum task_outcome outcome)
{
    struct arena *own = &cache->own;
    struct task_report report = {
        arena_copy(own, task->info.task),
        outcome,
        arena_copy(own, task->info.base_hash.text),
        outcome == TASK_DUE ? NULL : arena_copy(own, task->info.signature.text),
        task->uncacheable_reason ? arena_copy(own, task->uncacheable_reason) : NULL,
        {0}};
    FOR_EACH (part, task->parts) {
        if (!text_equal((*part)->name, report.name))
            vector_push(own, &report.dependencies, arena_copy(own, (*part)->name));
        else
            FOR_EACH (job, (*part)->jobs)
                add_dependencies(cache, &report, *job);
    }
    words_sort(&report.dependencies);
    /* A build that has started again meets some tasks twice. */
    FOR_EACH (known, cache->reports) {
        if (text_equal(known->name, report.name)) {
            *known = outcome == TASK_UP_TO_DATE ? *known : report;
            return;
        }
    }
    vector_push(own, &cache->reports, report);
}

static void report_task(struct cache *cache, struct task *task, struct shared_task *shared)
{
    const struct record *record =
        task->step ? record_find(cache->state, task->jobs.at[0]->name) : NULL;
    for (size_t i = 0; !shared && record && i < record->reads.count &&
                       !text_equal(record->reads.at[i]->kind, "note");
         i++)
        vector_push(cache->arena, &task->named, record->reads.at[i]);
    shared = shared ? shared : shared_task_of(cache, task);
    if (task->outcome != TASK_DUE && !shared->is_restored)
        task_sign_results(cache, shared, &(struct bundle){0});
    add_report(cache, shared,
               table_get(&cache->from_install, task->name) ? TASK_RESTORED : task->outcome);
}

/* Whether anything that `install` stands for is there already. */
static bool is_begun(struct cache *cache, struct tasks parts)
{
    FOR_EACH (part, parts)
        FOR_EACH (job, (*part)->jobs)
            if (record_find(cache->state, (*job)->name))
                return true;
    return false;
}

/* False if `install` cannot start at this step. */
static bool find_parts(struct cache *cache, size_t first, struct tasks *parts)
{
    struct build *build = cache->build;
    const struct plan *plan = build->plan;
    for (size_t i = first; i <= plan->steps.count; i++) {
        if (i == plan->early_steps && !compile_tasks(build, parts))
            return false;
        if (i == plan->early_steps)
            vector_push(cache->arena, parts, archive_task(build));
        struct task *step = i < plan->steps.count ? step_preview(build, &plan->steps.at[i]) : NULL;
        if (!step || step->uncacheable_reason) {
            cache->install_from = i + 1;
            return i >= plan->early_steps;
        }
        vector_push(cache->arena, parts, step);
    }
    return true;
}

static void list_trees(struct cache *cache)
{
    const struct plan *plan = cache->build->plan;
    struct files files = {0};
    files_below(cache->state, file_at(cache->state, plan->prefix), &files);
    FOR_EACH (package, plan->packages)
        files_below(cache->state, file_at(cache->state, (*package)->directory), &files);
    FOR_EACH (file, files) {
        if (*(*file)->path != '/' && text_equal(path_name((*file)->path), "makefile"))
            continue;
        read_add(cache->state, &cache->trees, "file", (*file)->path);
        if ((*file)->is_executable)
            read_add(cache->state, &cache->trees, "mode", (*file)->path);
    }
}

static void seek_install(void *data, struct build *build, size_t step)
{
    struct cache *cache = enter(data, build);
    const struct plan *plan = build->plan;
    if (!cache->store || step < cache->install_from)
        return;
    FOR_EACH (compilation, plan->compilations)
        if (record_find(cache->state, compilation_object(cache->arena, compilation)))
            return;
    /* What fails here will fail again in its turn, and be reported then. */
    struct diagnostics *usual = build->diagnostics;
    struct tasks parts = {0};
    build->diagnostics = &(struct diagnostics){0};
    view_before_step(build, step);
    bool has_parts = find_parts(cache, step, &parts) && !is_begun(cache, parts);
    build->diagnostics = usual;
    if (!has_parts)
        return;
    cache->install_from = SIZE_MAX;
    list_trees(cache);
    struct shared_task *install = install_task_of(cache, parts, cache->trees);
    tasks_restore(cache, ONE(install));
    files_tick(cache->state);
    FOR_EACH (part, install->parts)
        if (install->is_restored)
            table_add(cache->arena, &cache->from_install, (*part)->name);
    if (cache->request.reports)
        add_report(cache, install, install->is_restored ? TASK_RESTORED : TASK_DUE);
    cache->install =
        install->is_restored || install->uncacheable_reason || cache->request.only_signs ? NULL
                                                                                         : install;
}

/* Its base is what it was when it was sought. It ends before the first late step that is not fit.
 */
static void store_install(struct cache *cache)
{
    struct shared_task *install = cache->install;
    const struct plan *plan = cache->build->plan;
    cache->install = NULL;
    if (!install)
        return;
    files_view_before(cache->state, (struct records){0});
    size_t count = 0;
    for (; count < install->parts.count; count++) {
        const struct task *part = install->parts.at[count];
        const struct shared_task *done = table_get(&cache->fit, part->name);
        if (!done && part->step >= plan->steps.at + plan->early_steps && part->step)
            break;
        if (!done ||
            (!part->step && !text_equal(done->info.base_hash.text,
                                        input_set_find(install->info.base, "task", part->name))))
            return;
    }
    install->parts.count = count;
    FOR_EACH (input, cache->trees)
        if ((*input)->file &&
            !text_equal(file_value(cache->state, (*input)->file), (*input)->value))
            return;
    tasks_store(cache, ONE(install));
    if (cache->request.reports && table_get(&cache->fit, install->info.task))
        add_report(cache, install, TASK_RAN);
}

static bool is_late(const struct cache *cache, const struct task *task)
{
    return task->step &&
           (size_t)(task->step - cache->build->plan->steps.at) >= cache->build->plan->early_steps;
}

static void restore(void *data, struct build *build, struct tasks tasks)
{
    struct cache *cache = enter(data, build);
    struct task *first = tasks.at[0];
    struct shared_tasks shared = {0};
    /* This step may change what `install` has made. */
    if (cache->install && is_late(cache, first) && first->uncacheable_reason) {
        store_install(cache);
        view_before_step(build, (size_t)(first->step - build->plan->steps.at));
    }
    FOR_EACH (task, tasks) {
        bool is_keyed = cache->request.reports ||
                        (cache->store && (!(*task)->uncacheable_reason || cache->request.explains ||
                                          cache->request.only_signs));
        struct shared_task *keyed = is_keyed ? shared_task_of(cache, *task) : NULL;
        table_put(cache->arena, &cache->memos, (*task)->name, keyed);
        if (keyed && cache->store)
            vector_push(cache->arena, &shared, keyed);
    }
    if (shared.count)
        tasks_restore(cache, shared);
    FOR_EACH (task, shared)
        if ((*task)->is_restored)
            table_put(cache->arena, &cache->fit, (*task)->info.task, *task);
}

static bool has_foreign_output(struct cache *cache, const struct task *task)
{
    const struct record *record = record_find(cache->state, task->jobs.at[0]->name);
    for (size_t i = 0; record && i < record->outputs.count; i++)
        if (record->outputs.at[i].role == OUTPUT_FOREIGN)
            return true;
    return false;
}

static void after_tasks(void *data, struct build *build, struct tasks tasks)
{
    struct cache *cache = enter(data, build);
    const struct plan *plan = build->plan;
    struct shared_tasks done = {0};
    FOR_EACH (each, tasks) {
        struct task *task = *each;
        struct shared_task *shared =
            task->outcome == TASK_UP_TO_DATE ? NULL : table_get(&cache->memos, task->name);
        bool was_fit = shared && !shared->uncacheable_reason;
        if (was_fit)
            shared->uncacheable_reason = task->uncacheable_reason;
        if (was_fit && cache->store && task->outcome == TASK_RAN)
            vector_push(cache->arena, &done, shared);
        if (task->step && has_foreign_output(cache, task))
            cache->install = NULL;
        if (!task->package && cache->install && task->outcome != TASK_DUE)
            table_put(cache->arena, &cache->fit, task->name, shared_task_of(cache, task));
        if (cache->request.reports)
            report_task(cache, task, shared);
    }
    if (done.count)
        tasks_store(cache, done);
    const struct task *last = tasks.count ? tasks.at[tasks.count - 1] : NULL;
    bool is_last = last && (last->step ? last->step == plan->steps.at + plan->steps.count - 1 &&
                                             is_late(cache, last)
                                       : !last->package && plan->early_steps == plan->steps.count);
    if (is_last || (last && is_late(cache, last) && !table_get(&cache->fit, last->name)))
        store_install(cache);
}

static const char *base_hash(void *data, struct build *build, struct task *task)
{
    return shared_task_of(enter(data, build), task)->info.base_hash.text;
}

#define ANSWER_FORMAT "cdlkit tools 2"

static const char *get_answer(void *data, const char *key)
{
    struct cache *cache = data;
    const char *path = store_file(&cache->own, cache->store, key, STORE_TOOLS);
    char *position = rows_read(&cache->own, path, ANSWER_FORMAT);
    struct row row;
    if (!position || !rows_next(&position, &row))
        return NULL;
    store_touch(path);
    return row.at[0];
}

static void put_answer(void *data, const char *key, const char *answer)
{
    struct cache *cache = data;
    struct buffer text = {0};
    row_add(&text, ANSWER_FORMAT);
    row_add(&text, answer);
    store_write(store_file(&cache->own, cache->store, key, STORE_TOOLS), buffer_span(&text));
    buffer_free(&text);
}

static const char *find_helper(struct arena *arena, const struct plan *plan)
{
    const char *beside = path_join(arena, path_directory(arena, plan->program), "ecoscache");
    if (*beside == '/' && access(beside, X_OK) == 0)
        return beside;
    struct words places = program_locations(arena, "ecoscache");
    return places.count ? path_absolute(arena, places.at[0]) : NULL;
}

static void find_store(struct cache *cache, const struct plan *plan,
                       struct diagnostics *diagnostics)
{
    const struct site *site = cache->request.site;
    const char *store = store_choose(&cache->own, site->cache_directory),
               *mirrors = getenv("ECOS_CACHE_MIRRORS");
    cache->helper = find_helper(&cache->own, plan);
    if (!store || !cache->helper) {
        report_warning(diagnostics, NOWHERE, "building without the store: %s",
                       store ? "ecoscache is not installed" : "neither ECOS_CACHE nor HOME is set");
        return;
    }
    cache->store = store;
    cache->mirrors = mirrors ? words_split(&cache->own, mirrors) : site->cache_mirrors;
    cache->hooks.answers = (struct shared_answers){get_answer, put_answer, cache};
}

struct cache *cache_open(const struct plan *plan, struct cache_request request,
                         struct diagnostics *diagnostics)
{
    struct cache *cache = must_have_memory(calloc(1, sizeof *cache));
    *cache = (struct cache){.request = request,
                            .build_tree = plan->build_tree,
                            .hooks = {.data = cache,
                                      .before_early_phase = seek_install,
                                      .restore = restore,
                                      .after_tasks = after_tasks,
                                      .base_hash = base_hash}};
    if (request.site && !request.site->cache_is_off)
        find_store(cache, plan, diagnostics);
    /* A build that was killed leaves it behind. */
    subtree_remove(path_join(&cache->own, plan->build_tree, EXCHANGE_DIRECTORY));
    return cache;
}

const struct build_cache *cache_for_build(struct cache *cache)
{
    return &cache->hooks;
}

bool cache_has_store(const struct cache *cache)
{
    return cache->store != NULL;
}

struct task_reports cache_reports(const struct cache *cache)
{
    return cache->reports;
}

void cache_close(struct cache *cache, struct diagnostics *diagnostics)
{
    const char *directory = path_join(&cache->own, cache->build_tree, EXCHANGE_DIRECTORY);
    struct words warnings = exchange_warnings(&cache->own, directory);
    FOR_EACH (warning, warnings)
        report_warning(diagnostics, NOWHERE, "%s", *warning);
    subtree_remove(directory);
    arena_free(&cache->own);
    free(cache);
}
