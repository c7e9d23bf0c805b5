/* Storing the compile tasks and `install`, once the build has got past them. */
#include <stdlib.h>
#include <unistd.h>

#include "builder/cache/task.h"

/* Whether each object was made by `build`, and so under the inputs that the ledger has. */
static bool is_answered_for(struct cache *cache, const struct task *task)
{
    struct ledger ledger = ledger_read(cache, task);
    FOR_EACH (unit, task->units) {
        const struct known_file *object = file_at(cache, unit->product);
        const char *stamp = table_get(&ledger.stamps, unit->product);
        if (!time_is_later(object->status.st_ctim, cache->began) &&
            !(stamp && text_equal(stamp, object->stamp)))
            return false;
    }
    return ledger.unseen && text_equal(ledger.unseen, task->unseen.text);
}

/* Its base is what it was when the build began. NULL unless it missed then. */
static struct task *missed_install(struct cache *cache)
{
    struct siginfo info;
    struct buffer note = {0};
    file_read(session_note_path(cache, "", "install"), &note);
    size_t first = strtoul(buffer_finish(&note, cache->arena), NULL, 10);
    if (!siginfo_read(cache->arena, session_note_path(cache, "", "siginfo"), &info))
        return NULL;
    struct task *install =
        install_task(cache, cache->plan->steps.count ? cache->plan->steps.at + first : NULL);
    struct input_changes changes = siginfo_compare(cache->arena, &info, &install->info);
    /* The trees have filled since. Anything else that differs has changed under the build. */
    FOR_EACH (change, changes)
        if (change->after || text_equal(change->kind, "task") ||
            (text_equal(change->kind, "file") && text_starts_with(change->name, "$(REPOSITORY") &&
             !text_equal(change->before, file_value(cache, file_named(cache, change->name)))))
            return NULL;
    install->info = info;
    return install;
}

void share_results(struct cache *cache)
{
    if (unlink(session_note_path(cache, "", "missed")) != 0)
        return;
    struct tasks done = {0};
    FOR_EACH (package, cache->plan->packages) {
        const char *name = arena_format(cache->arena, "%s:compile", (*package)->name);
        struct task *task =
            session_has_note(cache, name, "missed") ? compile_task(cache, *package) : NULL;
        if (task && is_answered_for(cache, task))
            vector_push(cache->arena, &done, task);
    }
    struct task *install = missed_install(cache);
    if (install)
        vector_push(cache->arena, &done, install);
    tasks_store(cache, done);
}

bool job_share(struct job *job, struct words arguments)
{
    (void)arguments;
    struct cache *cache = cache_open(job);
    if (cache)
        share_results(cache);
    return true;
}
