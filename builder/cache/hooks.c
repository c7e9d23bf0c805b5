/*
 * The order of a build with the store. `install` is sought first, as soon as the last early step
 * that cannot be shared has run. If it misses, each of its parts is sought when its turn comes.
 * A step is stored as soon as it has run, and the rest when the build ends.
 */
#include <stdlib.h>

#include "builder/cache/session.h"
#include "builder/cache/task.h"

#define ONE_TASK(task) ((struct tasks){&(task), 1, 0})

static const struct plan_step *first_late_step(const struct plan *plan)
{
    return plan->steps.count ? plan->steps.at + plan->early_steps : NULL;
}

/* The runner may start the build tool twice, and the second time these have had their turn. */
static bool is_past(struct cache *cache, const struct plan_step *step)
{
    return (!step || step < first_late_step(cache->plan)) &&
           session_has_note(cache, "", "surveyed");
}

static bool has_compiled_anything(struct cache *cache)
{
    FOR_EACH (compilation, cache->plan->compilations)
        if (file_exists(compilation_object(cache->arena, compilation)))
            return true;
    return false;
}

static bool is_followed_by_doubt(struct cache *cache, const struct plan_step *step)
{
    for (; step && step < first_late_step(cache->plan); step++)
        if (step_task(cache, step)->doubt)
            return true;
    return false;
}

/* Only for a tree with no objects. In any other, most of it is there already. */
static void seek_install(struct cache *cache, const struct plan_step *first)
{
    if (session_has_note(cache, "", "install") || has_compiled_anything(cache) ||
        is_followed_by_doubt(cache, first))
        return;
    struct task *install = install_task(cache, first);
    if (!install->doubt) {
        FOR_EACH (package, cache->plan->packages)
            task_list_tree(cache, install, (*package)->directory);
        task_list_tree(cache, install, cache->plan->prefix);
        task_add_trees(cache, install);
    }
    tasks_restore(cache, ONE_TASK(install));
    session_note(
        cache, "", "install",
        arena_format(cache->arena, "%zu", first ? (size_t)(first - cache->plan->steps.at) : 0));
    if (install->is_restored)
        session_note(cache, "", "installed", "");
    else if (!install->doubt && !cache->only_signs)
        siginfo_write(&install->info, session_note_path(cache, "", "siginfo"));
}

void cache_before_step(struct cache *cache, const struct plan_step *step)
{
    if (!cache || is_past(cache, step))
        return;
    if (step < first_late_step(cache->plan))
        seek_install(cache, step);
    struct record record = record_read(cache->arena, record_of_step(cache->arena, step));
    if (cache_has_restored(&record))
        return;
    struct task *task = step_task(cache, step);
    ledger_reconcile(cache, task);
    /* `install` ends here, and this step may change what that has made. */
    if (task->doubt && step >= first_late_step(cache->plan))
        share_results(cache);
}

static bool is_due(struct cache *cache, const struct task *task, struct table *stamps)
{
    bool due = false;
    struct arena scratch = {0};
    FOR_EACH (unit, task->units) {
        struct record record = record_read(&scratch, unit->record);
        due = (unit->command && !text_equal(record.command, unit->command)) ||
              (!record_is_untouched(cache->arena, &record, stamps) &&
               !record_holds(&scratch, &record));
        arena_free(&scratch);
        if (due)
            break;
    }
    return due;
}

/* What they will find in the trees is not there yet, so this is no more than a guess. */
static void sign_late_steps(struct cache *cache, bool follows_work, struct table *stamps)
{
    const struct plan *plan = cache->plan;
    struct tasks due = {0};
    for (size_t i = plan->early_steps; i < plan->steps.count; i++) {
        struct task *task = step_task(cache, &plan->steps.at[i]);
        if (follows_work || is_due(cache, task, stamps)) {
            step_task_add_trees(cache, task);
            vector_push(cache->arena, &due, task);
        }
    }
    tasks_explain(cache, due);
}

static void seek_compile_tasks(struct cache *cache)
{
    struct tasks due = {0};
    struct table stamps = {0};
    FOR_EACH (package, cache->plan->packages) {
        struct task *task = compile_task(cache, *package);
        if (!task)
            continue;
        ledger_reconcile(cache, task);
        if (is_due(cache, task, &stamps))
            vector_push(cache->arena, &due, task);
    }
    tasks_restore(cache, due);
    FOR_EACH (task, due)
        if (!(*task)->is_restored && !(*task)->doubt && !cache->only_signs)
            session_note(cache, (*task)->info.task, "missed", "");
    if (cache->only_signs)
        sign_late_steps(cache, due.count > 0, &stamps);
    else if (due.count)
        session_note(cache, "", "missed", "");
}

bool cache_before_compiling(struct cache *cache)
{
    if (!cache)
        return false;
    if (!is_past(cache, NULL)) {
        seek_install(cache, first_late_step(cache->plan));
        if (!session_has_note(cache, "", "installed"))
            seek_compile_tasks(cache);
        session_note(cache, "", "surveyed", "");
    }
    return session_has_note(cache, "", "installed");
}

bool cache_sees_changes(struct job *job)
{
    if (!getenv(CACHE_VARIABLE) || !settings_load(&job->settings, &job->arena))
        return false;
    job->plan.prefix = job->settings.prefix;
    struct cache *cache = cache_open(job);
    bool has_changed = false;
    FOR_EACH (package, job->plan.packages) {
        struct task *task = cache ? compile_task(cache, *package) : NULL;
        has_changed |= task && ledger_reconcile(cache, task);
    }
    FOR_EACH (step, job->plan.steps)
        has_changed |= cache && ledger_reconcile(cache, step_task(cache, step));
    return has_changed;
}

bool cache_restore_step(struct cache *cache, const struct plan_step *step)
{
    if (!cache)
        return false;
    files_forget(cache);
    struct task *task = step_task(cache, step);
    if (!task->doubt)
        step_task_add_trees(cache, task);
    tasks_restore(cache, ONE_TASK(task));
    cache->running = task->is_restored || task->doubt ? NULL : task;
    return task->is_restored;
}

bool cache_sign_step(struct cache *cache, const struct plan_step *step)
{
    if (!cache || !cache->only_signs)
        return false;
    cache_restore_step(cache, step);
    return true;
}

/* The archive jobs make these anew, with whatever an early step has put in. */
static bool is_provisional(struct cache *cache, const struct task *task, const char *name)
{
    FOR_EACH (archive, cache->plan->archives)
        if (text_equal(name, path_join(cache->arena, NAME_OF_PREFIX "/lib", archive->name)))
            return task->step < first_late_step(cache->plan);
    return false;
}

/* An entry can only write the files of the record. A step that did anything else is not stored. */
static void check_changes(struct cache *cache, struct task *task)
{
    struct arena *arena = cache->arena;
    struct record record = record_read(arena, task->units.at[0].record);
    struct table written = {0}, before = {0};
    struct task after = {.package = task->package};
    FOR_EACH (output, record.outputs)
        table_add(arena, &written, output->path);
    FOR_EACH (output, record.altered)
        table_add(arena, &written, output->path);
    files_forget(cache);
    FOR_EACH (file, task->trees) {
        table_put(arena, &before, (*file)->name, (*file)->stamp);
        if (known_to_exist(*file) && !known_to_exist(file_named(cache, (*file)->name)))
            task_doubt(cache, task, "it removes %s", (*file)->name);
    }
    step_task_list_trees(cache, &after);
    FOR_EACH (file, after.trees) {
        const char *stamp = table_get(&before, (*file)->name);
        if ((!stamp || !text_equal(stamp, (*file)->stamp)) && !table_get(&written, (*file)->path) &&
            !is_provisional(cache, task, (*file)->name))
            task_doubt(cache, task, "%s changed while it ran", (*file)->name);
    }
}

void cache_store_step(struct cache *cache)
{
    if (!cache || !cache->running)
        return;
    check_changes(cache, cache->running);
    tasks_store(cache, ONE_TASK(cache->running));
}
