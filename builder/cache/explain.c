/* Why a task runs: how its inputs differ from those of the most similar run that is known. */
#include "builder/cache/sharing.h"
#include "builder/store/manifest.h"

enum { MOST_SHOWN = 8, MOST_COMPARED = 8, SHORT_SIGNATURE = 12 };

static void fetch(struct cache *cache, struct words hashes, enum store_kind kind)
{
    struct words names = {0};
    FOR_EACH (hash, hashes)
        if (cache->mirrors.count &&
            (kind == STORE_MANIFEST ||
             !file_exists(store_file(cache->arena, cache->store, *hash, kind))))
            vector_push(cache->arena, &names, store_name(cache->arena, *hash, kind));
    run_helper(cache, "get", names);
}

/* What this tree last had, if that is known, and else the latest from anywhere. */
static struct words earlier_signatures(struct cache *cache, const struct shared_task *task)
{
    struct words signatures = {0};
    const char *own = answer_recall(cache->state, last_signature_name(cache, task), "");
    if (own && file_exists(store_file(cache->arena, cache->store, own, STORE_SIGINFO))) {
        vector_push(cache->arena, &signatures, own);
        return signatures;
    }
    struct manifest history = {0};
    struct words copies = copies_of(cache, history_hash(cache, task), STORE_MANIFEST);
    FOR_EACH (copy, copies)
        manifest_read(cache->arena, *copy, &history);
    for (size_t i = 0; i < history.count && i < MOST_COMPARED; i++)
        vector_push(cache->arena, &signatures, history.at[i].signature);
    return signatures;
}

static struct words reads_of(struct cache *cache, const struct siginfo *earlier)
{
    struct words reads = {0};
    FOR_EACH (input, earlier->read) {
        const char *kind = (*input)->kind, *name = (*input)->name;
        if (text_equal(kind, "file"))
            vector_push(cache->arena, &reads, name);
        else if (text_equal(kind, "place") && !words_contain(reads, READS_PLACES))
            vector_push(cache->arena, &reads, READS_PLACES);
        else if (words_contain(WORDS("listing", "mode", "program", "environment"), kind))
            vector_push(cache->arena, &reads, text_concatenate(cache->arena, "@", kind, " ", name));
    }
    return reads;
}

/* With no earlier run to go by: its sources, and the options that those name. */
static void guess(struct cache *cache, struct shared_task *task)
{
    struct words reads = {0};
    FOR_EACH (part, task->parts)
        FOR_EACH (job, (*part)->jobs)
            if ((*job)->source)
                vector_push(cache->arena, &reads, portable_path(cache, (*job)->source->path));
    FOR_EACH (file, cache->build->plan->files)
        if (task->flags.count && text_starts_with(file->path, "include/"))
            vector_push(cache->arena, &reads, path_join(cache->arena, "$(PREFIX)", file->path));
    task->info.is_guess = true;
    shared_task_sign(cache, task, reads);
}

struct comparison {
    struct siginfo earlier; /* its task is NULL if there is none */
    struct input_changes changes;
};

/* Leaves the task signed as if it read what the most similar run did. */
static struct comparison compare_with_nearest(struct cache *cache, struct shared_task *task,
                                              struct words signatures)
{
    struct comparison nearest = {0};
    FOR_EACH (signature, signatures) {
        struct words copies = copies_of(cache, *signature, STORE_SIGINFO);
        FOR_EACH (copy, copies) {
            struct comparison next;
            if (!siginfo_read(cache->arena, *copy, &next.earlier))
                continue;
            shared_task_sign(cache, task, reads_of(cache, &next.earlier));
            next.changes = siginfo_compare(cache->arena, &next.earlier, &task->info);
            if (!nearest.earlier.task || next.changes.count < nearest.changes.count)
                nearest = next;
            break;
        }
    }
    if (nearest.earlier.task)
        shared_task_sign(cache, task, reads_of(cache, &nearest.earlier));
    else
        guess(cache, task);
    return nearest;
}

/* NULL if it cannot be written. */
static const char *keep(struct cache *cache, const struct siginfo *info)
{
    const char *path = store_file(cache->arena, cache->store, info->signature.text, STORE_SIGINFO);
    if (file_exists(path) || siginfo_write(info, path))
        return path;
    warn_of_store(cache);
    return NULL;
}

/* Causes come first. The files and tasks that differ often just follow from them. */
enum { RANKS = 3 };
static int rank_of(const struct input_change *change)
{
    if (text_equal(change->kind, "option"))
        return change->before && change->after ? 0 : 1;
    return words_contain(WORDS("file", "mode", "task"), change->kind) ? 2 : 0;
}

#define TELL(cache, ...)                                                                           \
    build_tell((cache)->build, EVENT_NOTE, arena_format((cache)->arena, __VA_ARGS__))

static void tell_reasons(struct cache *cache, const struct shared_task *task,
                         struct comparison nearest)
{
    const char *name = task->info.task;
    size_t count = nearest.changes.count;
    if (task->uncacheable_reason)
        TELL(cache, "%s runs: it is not shared, because %s", name, task->uncacheable_reason);
    else if (!nearest.earlier.task)
        TELL(cache, "%s runs: the store knows no earlier run", name);
    else if (!count)
        TELL(cache, "%s runs: no input has changed, but the store has no sound entry", name);
    if (task->uncacheable_reason || !count)
        return;
    size_t shown = 0;
    for (int rank = 0; rank < RANKS; rank++)
        FOR_EACH (change, nearest.changes)
            if (rank_of(change) == rank && shown++ < MOST_SHOWN)
                TELL(cache, "%s runs: %s", name, input_change_text(cache->arena, change));
    if (count > MOST_SHOWN)
        TELL(cache, "%s runs: %zu more inputs have changed", name, count - MOST_SHOWN);
    if (keep(cache, &nearest.earlier) && keep(cache, &task->info))
        TELL(cache, "  see: ecoscache diff %.*s %.*s", SHORT_SIGNATURE,
             nearest.earlier.signature.text, SHORT_SIGNATURE, task->info.signature.text);
}

void tasks_explain(struct cache *cache, struct shared_tasks tasks)
{
    struct words histories = {0}, wanted = {0};
    struct words *earlier = arena_array(cache->arena, struct words, tasks.count);
    FOR_EACH (task, tasks)
        vector_push(cache->arena, &histories, history_hash(cache, *task));
    fetch(cache, histories, STORE_MANIFEST);
    for (size_t i = 0; i < tasks.count; i++) {
        earlier[i] = earlier_signatures(cache, tasks.at[i]);
        words_append(cache->arena, &wanted, earlier[i]);
    }
    fetch(cache, wanted, STORE_SIGINFO);
    for (size_t i = 0; i < tasks.count; i++) {
        /* A copy, since a guess must not be what the task is stored under. */
        struct shared_task task = *tasks.at[i];
        struct comparison nearest = compare_with_nearest(cache, &task, earlier[i]);
        const char *path = cache->request.only_signs ? keep(cache, &task.info) : NULL;
        if (path)
            TELL(cache, "%s %s", task.info.task, path);
        if (cache->request.explains)
            tell_reasons(cache, &task, nearest);
    }
}
