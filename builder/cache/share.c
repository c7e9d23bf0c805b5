/* Looking tasks up, and storing them. Each batch costs one run of ecoscache. */
#include <stdio.h>

#include "builder/cache/bundle.h"
#include "builder/store/exchange.h"
#include "builder/store/manifest.h"

static const char *exchanged(struct cache *cache, const char *hash, enum store_kind kind)
{
    return path_join(cache->arena, cache->directory, store_name(cache->arena, hash, kind));
}

static const char *stored(struct cache *cache, const char *hash, enum store_kind kind)
{
    return store_file(cache->arena, cache->store, hash, kind);
}

struct words fetched_copies(struct cache *cache, const char *hash, enum store_kind kind)
{
    struct words copies = {0};
    struct words mirrors =
        words_split(cache->arena, exchange_read(cache->arena, cache->directory, EXCHANGE_MIRRORS));
    for (size_t i = 0; i < mirrors.count; i++)
        vector_push(cache->arena, &copies,
                    arena_format(cache->arena, "%s.%zu", exchanged(cache, hash, kind), i));
    return copies;
}

const char *history_hash(struct cache *cache, const struct task *task)
{
    const char *name =
        arena_format(cache->arena, "history of %s for %s", task->info.task, cache->target);
    return arena_copy(cache->arena, digest_bytes(DIGEST_SHA256, span_of(name)).text);
}

/* A signature that the task would have if it read what an earlier run did. */
struct candidate {
    struct task *task;
    struct words reads;
    struct siginfo info;
};

struct candidates {
    VECTOR_OF(struct candidate);
};

/* Only a mirror has to be asked, so of the store's own entries the first that exists will do. */
static void add_candidates(struct cache *cache, struct task *task, struct manifest manifest,
                           bool from_mirrors, struct candidates *candidates)
{
    FOR_EACH (run, manifest) {
        task_sign(cache, task, run->reads);
        bool is_stored = file_exists(stored(cache, task->info.signature.text, STORE_ENTRY));
        if (is_stored || from_mirrors)
            vector_push(cache->arena, candidates, (struct candidate){task, run->reads, task->info});
        if (is_stored)
            return;
    }
}

/* Tells later builds what this one has read, and what went into the signature. */
static void publish(struct cache *cache, const struct task *task)
{
    const char *signature = task->info.signature.text;
    if (!file_exists(stored(cache, signature, STORE_ENTRY)))
        return;
    if (!siginfo_write(&task->info, stored(cache, signature, STORE_SIGINFO)) ||
        !manifest_add(stored(cache, task->info.base_hash.text, STORE_MANIFEST),
                      (struct manifest_run){signature, task->reads}) ||
        !manifest_add(stored(cache, history_hash(cache, task), STORE_MANIFEST),
                      (struct manifest_run){.signature = signature}))
        exchange_warn_unwritable(cache->directory, cache->store);
}

/* With this note, the task can be part of `install`. */
static void note_reads(struct cache *cache, const struct task *task)
{
    if (task->package)
        manifest_add(session_note_path(cache, task->info.task, "reads"),
                     (struct manifest_run){task->info.signature.text, task->reads});
}

static bool restore(struct cache *cache, const struct candidate *candidate)
{
    struct task *task = candidate->task;
    const char *directory = exchanged(cache, candidate->info.signature.text, STORE_ENTRY);
    if (task->is_restored || !file_is_directory(directory))
        return false;
    task->info = candidate->info;
    task->reads = candidate->reads;
    /* What cannot be put in place is built instead, and that will tell of any real trouble. */
    struct diagnostics usual = cache->job->diagnostics;
    cache->job->diagnostics = (struct diagnostics){0};
    task->is_restored = bundle_restore(cache, task, directory);
    cache->job->diagnostics = usual;
    if (task->is_restored) {
        job_announce(cache->job, "CACHE", task->info.task);
        note_reads(cache, task);
    }
    return task->is_restored;
}

static struct manifest manifest_of(struct cache *cache, const struct task *task, bool from_mirrors)
{
    const char *hash = task->info.base_hash.text;
    struct manifest manifest = {0};
    struct words copies =
        from_mirrors ? fetched_copies(cache, hash, STORE_MANIFEST) : (struct words){0};
    manifest_read(cache->arena, stored(cache, hash, STORE_MANIFEST), &manifest);
    FOR_EACH (copy, copies)
        manifest_read(cache->arena, *copy, &manifest);
    return manifest;
}

static void restore_from(struct cache *cache, struct tasks tasks, bool from_mirrors)
{
    struct words manifests = {0}, entries = {0};
    struct candidates candidates = {0};
    FOR_EACH (task, tasks)
        if (from_mirrors)
            vector_push(cache->arena, &manifests,
                        store_name(cache->arena, (*task)->info.base_hash.text, STORE_MANIFEST));
    session_run_helper(cache, "get", manifests);
    FOR_EACH (task, tasks)
        add_candidates(cache, *task, manifest_of(cache, *task, from_mirrors), from_mirrors,
                       &candidates);
    FOR_EACH (candidate, candidates) {
        const char *name = store_name(cache->arena, candidate->info.signature.text, STORE_ENTRY);
        if (!words_contain(entries, name))
            vector_push(cache->arena, &entries, name);
    }
    session_run_helper(cache, "get", entries);
    FOR_EACH (candidate, candidates) {
        if (!restore(cache, candidate))
            continue;
        if (from_mirrors)
            publish(cache, candidate->task);
        store_touch(stored(cache, candidate->info.base_hash.text, STORE_MANIFEST));
    }
}

static struct tasks not_restored(struct cache *cache, struct tasks tasks, bool with_doubtful)
{
    struct tasks left = {0};
    FOR_EACH (task, tasks)
        if (!(*task)->is_restored && (with_doubtful || !(*task)->doubt))
            vector_push(cache->arena, &left, *task);
    return left;
}

void tasks_restore(struct cache *cache, struct tasks tasks)
{
    FOR_EACH (task, tasks)
        siginfo_sign(&(*task)->info);
    restore_from(cache, not_restored(cache, tasks, false), false);
    if (cache->has_mirrors)
        restore_from(cache, not_restored(cache, tasks, false), true);
    struct tasks missed = not_restored(cache, tasks, true);
    if (cache->explains || cache->only_signs)
        tasks_explain(cache, missed);
}

struct words task_absent(struct cache *cache, const struct task *task)
{
    struct words absent = {0};
    FOR_EACH (name, task->reads)
        if (!text_equal(*name, READS_PLACES) && !known_to_exist(file_named(cache, *name)) &&
            !task_excludes(cache, task, "file", file_named(cache, *name)->path))
            vector_push(cache->arena, &absent, *name);
    return absent;
}

static bool is_in_trees(struct cache *cache, const char *name)
{
    if (!path_stays_below(name))
        return false;
    FOR_EACH (package, cache->plan->packages)
        if (path_is_within(name, (*package)->directory))
            return true;
    return path_is_within(name, NAME_OF_PREFIX);
}

/* All that its parts have read, but for the trees: those are in its base, or its own work. */
static bool find_install_reads(struct cache *cache, struct task *install)
{
    struct table seen = {0};
    FOR_EACH (part, install->parts) {
        struct manifest note = {0};
        if (!(*part)->package)
            continue;
        manifest_read(cache->arena, session_note_path(cache, (*part)->info.task, "reads"), &note);
        if (!note.count)
            return false;
        FOR_EACH (name, note.at[0].reads)
            if (table_add(cache->arena, &seen, *name) && !is_in_trees(cache, *name))
                vector_push(cache->arena, &install->reads, *name);
    }
    words_sort(&install->reads);
    return true;
}

/* Leaves the list of its files for ecoscache. False if it may not be stored. */
static bool prepare(struct cache *cache, struct task *task)
{
    task->reads = (struct words){0};
    if (task->package)
        task->reads = task_find_reads(cache, task);
    else if (!find_install_reads(cache, task))
        return false;
    struct bundle bundle = {0};
    bool is_fit = !task->doubt && bundle_make(cache, task, &bundle);
    buffer_free(&bundle.index);
    if (task->doubt && cache->explains)
        printf("%s is not stored, because %s\n", task->info.task, task->doubt);
    if (!is_fit)
        return false;
    if (bundle.reveals_place && !words_contain(task->reads, READS_PLACES))
        vector_push(cache->arena, &task->reads, READS_PLACES);
    task_sign(cache, task, task->reads);
    if (task->package)
        ledger_write(cache, task, task->info.signature.text, task_absent(cache, task));
    note_reads(cache, task);

    struct buffer list = {0};
    FOR_EACH (file, bundle.files)
        buffer_add_bytes(&list, *file, strlen(*file) + 1);
    bool is_listed = file_replace(
        arena_format(cache->arena, "%s/%s.list", cache->directory, task->info.signature.text),
        buffer_span(&list), REGENERABLE);
    buffer_free(&list);
    return is_listed;
}

void tasks_store(struct cache *cache, struct tasks tasks)
{
    struct tasks ready = {0};
    struct words signatures = {0};
    FOR_EACH (task, tasks) {
        if (!prepare(cache, *task))
            continue;
        vector_push(cache->arena, &ready, *task);
        vector_push(cache->arena, &signatures, (*task)->info.signature.text);
    }
    session_run_helper(cache, "put", signatures);
    FOR_EACH (task, ready)
        publish(cache, *task);
}
