/* Looking tasks up, and storing them. Each batch costs one run of ecoscache. */
#include "builder/cache/sharing.h"

#include <errno.h>
#include <stdlib.h>

#include "builder/inputs/directives.h"
#include "builder/inputs/options.h"
#include "builder/store/exchange.h"
#include "builder/store/manifest.h"

static const char *exchanged(struct cache *cache, const char *hash, enum store_kind kind)
{
    return path_join(cache->arena, EXCHANGE_DIRECTORY, store_name(cache->arena, hash, kind));
}

static const char *stored(struct cache *cache, const char *hash, enum store_kind kind)
{
    return store_file(cache->arena, cache->store, hash, kind);
}

struct words copies_of(struct cache *cache, const char *hash, enum store_kind kind)
{
    struct words copies = {0};
    vector_push(cache->arena, &copies, stored(cache, hash, kind));
    for (size_t i = 0; i < cache->mirrors.count; i++)
        vector_push(cache->arena, &copies,
                    arena_format(cache->arena, "%s.%zu", exchanged(cache, hash, kind), i));
    return copies;
}

const char *history_hash(struct cache *cache, const struct shared_task *task)
{
    const char *name =
        arena_format(cache->arena, "history of %s for %s", task->info.task, cache->request.target);
    return arena_copy(cache->arena, digest_bytes(DIGEST_SHA256, span_of(name)).text);
}

const char *last_signature_name(struct cache *cache, const struct shared_task *task)
{
    return text_concatenate(cache->arena, "signature of ", task->info.task);
}

void warn_of_store(struct cache *cache)
{
    int cause = errno;
    directory_make(EXCHANGE_DIRECTORY);
    errno = cause;
    exchange_warn_unwritable(EXCHANGE_DIRECTORY, cache->store);
}

void run_helper(struct cache *cache, const char *command, struct words names)
{
    struct process helper = {.input = STREAM_NULL};
    words_append(cache->arena, &helper.command,
                 WORDS(cache->helper, "--store", cache->store, command, (EXCHANGE_DIRECTORY)));
    words_append(cache->arena, &helper.command, names);
    if (!names.count || !directory_make(EXCHANGE_DIRECTORY))
        return;
    file_replace(EXCHANGE_DIRECTORY "/" EXCHANGE_MIRRORS,
                 span_of(words_join(cache->arena, cache->mirrors, "\n")), REGENERABLE);
    if (process_run(&helper, NULL) != 0)
        exchange_warn(EXCHANGE_DIRECTORY, EXCHANGE_STORE, "`%s %s` failed", cache->helper, command);
}

/* Tells later builds what this one has read, and what went into the signature. */
static void publish(struct cache *cache, const struct shared_task *task)
{
    const char *signature = task->info.signature.text;
    if (file_exists(stored(cache, signature, STORE_ENTRY)) &&
        (!siginfo_write(&task->info, stored(cache, signature, STORE_SIGINFO)) ||
         !manifest_add(stored(cache, task->info.base_hash.text, STORE_MANIFEST),
                       (struct manifest_run){signature, task->reads}) ||
         !manifest_add(stored(cache, history_hash(cache, task), STORE_MANIFEST),
                       (struct manifest_run){.signature = signature})))
        warn_of_store(cache);
}

static void note_signature(struct cache *cache, const struct shared_task *task)
{
    answer_keep(cache->state, last_signature_name(cache, task), "",
                arena_copy(cache->arena, task->info.signature.text));
}

/* The task as it would be signed if it read what an earlier run did. */
struct candidate {
    struct shared_task *task;
    struct shared_task signed_as;
};

struct candidates {
    VECTOR_OF(struct candidate);
};

/* Only a mirror has to be asked, so of the store's own entries the first that exists will do. */
static void add_candidates(struct cache *cache, struct shared_task *task, bool from_mirrors,
                           struct candidates *candidates)
{
    struct words copies = copies_of(cache, task->info.base_hash.text, STORE_MANIFEST);
    struct manifest manifest = {0};
    for (size_t i = 0; i < (from_mirrors ? copies.count : 1); i++)
        manifest_read(cache->arena, copies.at[i], &manifest);
    FOR_EACH (run, manifest) {
        struct candidate candidate = {task, *task};
        shared_task_sign(cache, &candidate.signed_as, run->reads);
        bool is_stored =
            file_exists(stored(cache, candidate.signed_as.info.signature.text, STORE_ENTRY));
        if ((is_stored || from_mirrors) && !candidate.signed_as.uncacheable_reason)
            vector_push(cache->arena, candidates, candidate);
        if (is_stored)
            return;
    }
}

static void restore(struct cache *cache, struct candidate *candidate, bool from_mirrors)
{
    struct shared_task *task = candidate->task;
    const char *directory = exchanged(cache, candidate->signed_as.info.signature.text, STORE_ENTRY);
    if (task->is_restored || !file_is_directory(directory) ||
        !bundle_restore(cache, &candidate->signed_as, directory))
        return;
    *task = candidate->signed_as;
    task->is_restored = true;
    FOR_EACH (part, task->parts)
        (*part)->outcome = TASK_RESTORED;
    build_announce(cache->build, "CACHE", task->info.task);
    note_signature(cache, task);
    if (from_mirrors)
        publish(cache, task);
    store_touch(stored(cache, task->info.base_hash.text, STORE_MANIFEST));
}

static void restore_from(struct cache *cache, struct shared_tasks tasks, bool from_mirrors)
{
    struct words manifests = {0}, entries = {0};
    struct candidates candidates = {0};
    FOR_EACH (task, tasks)
        if (from_mirrors)
            vector_push(cache->arena, &manifests,
                        store_name(cache->arena, (*task)->info.base_hash.text, STORE_MANIFEST));
    run_helper(cache, "get", manifests);
    FOR_EACH (task, tasks)
        add_candidates(cache, *task, from_mirrors, &candidates);
    FOR_EACH (candidate, candidates) {
        const char *name =
            store_name(cache->arena, candidate->signed_as.info.signature.text, STORE_ENTRY);
        words_add(cache->arena, &entries, name);
    }
    run_helper(cache, "get", entries);
    FOR_EACH (candidate, candidates)
        restore(cache, candidate, from_mirrors);
}

/* Where a tree has objects of its own, their records already spare what can be spared. */
static bool may_borrow(struct cache *cache, const struct shared_task *task)
{
    const struct task *part = task->parts.at[0];
    if (!task->package || part->step || part->jobs.count < 2)
        return false;
    FOR_EACH (job, part->jobs)
        if (!(*job)->call || record_find(cache->state, (*job)->name))
            return false;
    return true;
}

/* None unless the values of options are all that differs. The value RAM of X also defines X_RAM. */
static struct words differing_macros(struct arena *arena, const struct siginfo *earlier,
                                     const struct siginfo *now)
{
    struct input_changes changes = siginfo_compare(arena, earlier, now);
    struct words macros = {0};
    FOR_EACH (change, changes) {
        if (!text_equal(change->kind, "option") || !change->before || !change->after)
            return (struct words){0};
        vector_push(arena, &macros, change->name);
        vector_push(arena, &macros, text_concatenate(arena, change->name, "_", change->before));
        vector_push(arena, &macros, text_concatenate(arena, change->name, "_", change->after));
    }
    return macros;
}

/*
 * Takes the objects of a run that differed only in some options, less those that can name them.
 * The task stays due, for the rest. This is what makes a project's second variant cheap.
 */
static void borrow(struct cache *cache, const struct shared_task *task)
{
    struct arena *arena = cache->arena;
    struct manifest manifest = {0};
    manifest_read(arena, stored(cache, task->info.base_hash.text, STORE_MANIFEST), &manifest);
    FOR_EACH (run, manifest) {
        struct shared_task near = *task;
        struct siginfo earlier;
        if (!siginfo_read(arena, stored(cache, run->signature, STORE_SIGINFO), &earlier) ||
            !text_equal(earlier.signature.text, run->signature) ||
            !file_exists(stored(cache, run->signature, STORE_ENTRY)))
            continue;
        shared_task_sign(cache, &near, run->reads);
        near.other_macros = differing_macros(arena, &earlier, &near.info);
        if (!near.other_macros.count || near.uncacheable_reason)
            continue;
        run_helper(cache, "get", WORDS(store_name(arena, run->signature, STORE_ENTRY)));
        bundle_restore(cache, &near, exchanged(cache, run->signature, STORE_ENTRY));
        return;
    }
}

static struct shared_tasks not_restored(struct cache *cache, struct shared_tasks tasks,
                                        bool with_uncacheable)
{
    struct shared_tasks left = {0};
    FOR_EACH (task, tasks)
        if (!(*task)->is_restored && (with_uncacheable || !(*task)->uncacheable_reason))
            vector_push(cache->arena, &left, *task);
    return left;
}

void tasks_restore(struct cache *cache, struct shared_tasks tasks)
{
    restore_from(cache, not_restored(cache, tasks, false), false);
    if (cache->mirrors.count)
        restore_from(cache, not_restored(cache, tasks, false), true);
    if (cache->request.explains || cache->request.only_signs)
        tasks_explain(cache, not_restored(cache, tasks, true));
    struct shared_tasks missed = not_restored(cache, tasks, false);
    FOR_EACH (task, missed)
        if (!cache->build->request->is_dry_run && may_borrow(cache, *task))
            borrow(cache, *task);
}

static bool declares_files(struct cache *cache, const struct task *task)
{
    FOR_EACH (said, cache->build->plan->declarations)
        if (text_equal(said->verb, "include") && text_equal(said->kind, "file") &&
            text_equal(said->package, task->package->name))
            return true;
    return false;
}

static const char *reason_in_text(const struct source_scan *scan)
{
    if (scan->uses_timestamp)
        return "it may use __TIMESTAMP__";
    return scan->uses_date && !getenv("SOURCE_DATE_EPOCH") ? "it may use __TIME__ or __DATE__"
                                                           : NULL;
}

/* Why the results of a compiler may depend on more than this input shows; or NULL. */
static const char *reason_in_read(struct cache *cache, const struct task *task,
                                  const struct input *input)
{
    if (text_equal(input->kind, "unknown"))
        return input->name;
    if (text_equal(input->kind, "note") && text_equal(input->name, NOTE_EMBEDS) &&
        !declares_files(cache, task))
        return "it reads a file that the compiler does not report";
    if (!input->file || input->file->type != FILE_REGULAR)
        return NULL;
    if (text_ends_with(input->name, ".gch"))
        return arena_format(cache->arena, "it may use the precompiled header %s", input->name);
    return reason_in_text(scan_file(cache->state, input->file));
}

static bool is_in_trees(struct cache *cache, const struct input *input)
{
    bool is_path = !text_equal(input->kind, "program") && !text_equal(input->kind, "environment");
    return is_path && path_is_in_trees(cache->state, input->name);
}

/* Whether the job's results are those of the key's base, and of its reads as they are now. */
static bool is_as_keyed(struct cache *cache, const struct job *job, const struct record *record)
{
    const char *launcher = input_set_find(record->reads, "note", NOTE_LAUNCHER);
    return (!job->call || text_equal(launcher ? launcher : "", foreign_launcher())) &&
           !job_verdict(cache->state, record_find(cache->state, job->name), job->base, NULL).reason;
}

/* What is in the trees is part of the base of `install`, or is its own work. */
static bool add_reads(struct cache *cache, struct shared_task *shared, const struct task *task,
                      const struct job *job, struct table *seen)
{
    const struct record *record = record_find(cache->state, job->name);
    bool is_install = !shared->package, is_traced = !task->step || is_install,
         holds = record != NULL;
    for (size_t i = 0; record && i < record->reads.count; i++) {
        const struct input *input = record->reads.at[i];
        bool is_note = text_equal(input->kind, "note");
        is_traced |= is_note && text_equal(input->name, NOTE_TRACED);
        if (!is_traced || (is_install && is_in_trees(cache, input)) ||
            !table_add(cache->arena, seen, input->file ? input->name : read_name(cache, input)))
            continue;
        if (!is_install && !shared->uncacheable_reason)
            shared->uncacheable_reason = reason_in_read(cache, task, input);
        if (is_note)
            continue;
        struct input_set now = {0};
        read_add(cache->state, &now, input->kind, input->name);
        holds &= text_equal(now.at[0]->value, input->value);
        vector_push(cache->arena, &shared->reads, read_name(cache, input));
    }
    return holds && (is_install || is_as_keyed(cache, job, record));
}

bool task_sign_results(struct cache *cache, struct shared_task *task, struct bundle *bundle)
{
    struct table seen = {0};
    bool holds = true;
    task->reads = (struct words){0};
    FOR_EACH (part, task->parts)
        FOR_EACH (job, (*part)->jobs)
            holds &= add_reads(cache, task, *part, *job, &seen);
    FOR_EACH (input, task->info.base)
        if (!task->uncacheable_reason &&
            (text_equal((*input)->kind, "flags") || text_equal((*input)->kind, "recipe")) &&
            strstr((*input)->value, "__"))
            task->uncacheable_reason = reason_in_text(scan_text(cache->state, (*input)->value));
    words_sort(&task->reads);
    bool is_fit = holds && !task->uncacheable_reason && bundle_make(cache, task, bundle);
    if (is_fit && bundle->reveals_place)
        vector_push(cache->arena, &task->reads, READS_PLACES);
    shared_task_sign(cache, task, task->reads);
    return is_fit && !task->uncacheable_reason;
}

/* Leaves the list of its files for ecoscache. False if it may not be stored. */
static bool prepare(struct cache *cache, struct shared_task *task)
{
    struct bundle bundle;
    if (!task_sign_results(cache, task, &bundle))
        return false;
    note_signature(cache, task);
    struct buffer list = {0};
    FOR_EACH (file, bundle.files)
        buffer_add_bytes(&list, *file, strlen(*file) + 1);
    bool is_listed = file_replace(
        arena_format(cache->arena, EXCHANGE_DIRECTORY "/%s.list", task->info.signature.text),
        buffer_span(&list), REGENERABLE);
    buffer_free(&list);
    return is_listed;
}

void tasks_store(struct cache *cache, struct shared_tasks tasks)
{
    struct shared_tasks ready = {0};
    struct words signatures = {0};
    FOR_EACH (each, tasks) {
        struct shared_task *task = *each;
        if (prepare(cache, task)) {
            table_put(cache->arena, &cache->fit, task->info.task, task);
            vector_push(cache->arena, &ready, task);
            vector_push(cache->arena, &signatures, task->info.signature.text);
        } else if (task->uncacheable_reason && cache->request.explains) {
            build_tell(cache->build, EVENT_NOTE,
                       arena_format(cache->arena, "%s is not stored, because %s", task->info.task,
                                    task->uncacheable_reason));
        }
    }
    run_helper(cache, "put", signatures);
    FOR_EACH (task, ready)
        publish(cache, *task);
}
