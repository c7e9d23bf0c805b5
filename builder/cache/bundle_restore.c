/* Putting an entry's files into the trees, with records that make them up to date. */
#include <stdio.h>
#include <unistd.h>

#include "builder/cache/bundle.h"
#include "builder/inputs/reach.h"
#include "builder/jobs/step.h"
#include "builder/plan/rows.h"

/* What an index says of one job. */
struct restored_job {
    const struct task *task;
    const struct unit *unit;
    VECTOR(size_t) inputs;
    VECTOR(struct row) written;
};

struct restorer {
    struct cache *cache;
    const char *directory;
    VECTOR(struct restored_job) jobs;
    struct words *absent; /* for each part */
    size_t files;
    struct words inputs;
    struct file_state *states; /* of the inputs */
    struct table before;       /* the files as the signature saw them */
};

static bool read_job(struct restorer *restorer, struct restored_job job, const char *numbers)
{
    struct arena *arena = restorer->cache->arena;
    for (unsigned number; *numbers; numbers += *numbers == ' ') {
        if (!text_take_number(&numbers, &number) || number >= restorer->inputs.count)
            return false;
        vector_push(arena, &job.inputs, number);
    }
    vector_push(arena, &restorer->jobs, job);
    return true;
}

/* Reads the rows up to the next task, or the end. False unless they suit the task. */
static bool read_section(struct restorer *restorer, const struct task *task, char **position,
                         struct row *row, struct words *absent)
{
    struct cache *cache = restorer->cache;
    struct restored_job *job = NULL;
    size_t units = 0;
    while (rows_next(position, row) && !text_equal(row->at[0], "task")) {
        if (text_equal(row->at[0], "input")) {
            vector_push(cache->arena, &restorer->inputs, row->at[1]);
        } else if (text_equal(row->at[0], "absent")) {
            vector_push(cache->arena, absent, row->at[1]);
        } else if (text_equal(row->at[0], "job") && units < task->units.count) {
            struct restored_job next = {.task = task, .unit = &task->units.at[units++]};
            if (!read_job(restorer, next, row->at[1]))
                return false;
            job = &restorer->jobs.at[restorer->jobs.count - 1];
        } else {
            row->at[1] = local_path(cache, row->at[1]);
            if (!job || !words_contain(WORDS("file", "directory"), row->at[0]) ||
                !may_write(cache, task, job->unit, row->at[1]))
                return false;
            vector_push(cache->arena, &job->written, *row);
        }
    }
    return units == task->units.count;
}

static bool read_index(struct restorer *restorer, const struct task *task)
{
    struct arena *arena = restorer->cache->arena;
    char *position = rows_read(arena, path_join(arena, restorer->directory, "0"), INDEX_FORMAT);
    struct row row;
    if (!position || !rows_next(&position, &row))
        return false;
    restorer->absent = arena_array(arena, struct words, task->parts.count);
    for (size_t i = 0; i < task->parts.count; i++)
        if (!text_equal(row.at[1], task->parts.at[i]->info.task) ||
            !read_section(restorer, task->parts.at[i], &position, &row, &restorer->absent[i]))
            return false;
    return true;
}

static bool place_file(struct restorer *restorer, const struct row *row)
{
    struct cache *cache = restorer->cache;
    const char *member =
        arena_format(cache->arena, "%s/%zu", restorer->directory, ++restorer->files);
    bool is_ready = file_is_regular(member);
    for (enum relocation relocation = RELOCATE_ALL; relocation <= RELOCATE_LINE_MARKERS;
         relocation++) {
        struct buffer text = {0};
        if (text_equal(row->at[3], relocation_name(relocation)))
            is_ready =
                file_read(member, &text) &&
                file_replace(member, span_of(local_text(cache, buffer_text(&text), relocation)),
                             REGENERABLE);
        buffer_free(&text);
    }
    return is_ready && job_install(cache->job, member, row->at[1]);
}

/* Until its files are in place, a job's record only says that they are its own. */
static bool claim_files(struct restorer *restorer, const struct restored_job *job)
{
    struct cache *cache = restorer->cache;
    struct record old = record_read(cache->arena, job->unit->record), claim = EMPTY_RECORD;
    if (job->unit->product)
        return !*old.command || unlink(job->unit->record) == 0;
    for (size_t i = old.outputs.count; i > 0; i--)
        if (may_write(cache, job->task, job->unit, old.outputs.at[i - 1].path))
            remove(old.outputs.at[i - 1].path);
    FOR_EACH (row, job->written)
        if (text_equal(row->at[2], "out"))
            vector_push(cache->arena, &claim.outputs,
                        (struct file_state){row->at[1], STAMP_UNKNOWN, ""});
    return record_write(&claim, job->unit->record) && step_make_links(cache->job, job->task->step);
}

static bool place_files(struct restorer *restorer, const struct restored_job *job)
{
    FOR_EACH (row, job->written)
        if (text_equal(row->at[0], "file") ? !place_file(restorer, row)
                                           : !directory_make(row->at[1]))
            return false;
    return true;
}

/* What the signature saw is kept, but the entry has changed some of the trees since. */
static struct file_state state_now(struct restorer *restorer, const char *name)
{
    struct cache *cache = restorer->cache;
    struct known_file *seen = table_get(&restorer->before, name);
    bool is_in_trees = (*name != '/' && *name != '$') || text_starts_with(name, NAME_OF_PREFIX);
    if (seen && (!is_in_trees || text_equal(seen->stamp, file_named(cache, name)->stamp)))
        return file_recorded(cache, seen);
    return file_recorded(cache, file_named(cache, name));
}

static void look_at_inputs(struct restorer *restorer)
{
    struct cache *cache = restorer->cache;
    restorer->before = cache->files;
    files_forget(cache);
    restorer->states = arena_array(cache->arena, struct file_state, restorer->inputs.count);
    for (size_t i = 0; i < restorer->inputs.count; i++) {
        restorer->states[i] = state_now(restorer, restorer->inputs.at[i]);
        if (*restorer->states[i].digest)
            snapshot_keep(cache->job, &restorer->states[i]);
    }
}

static bool write_record(struct restorer *restorer, const struct restored_job *job)
{
    struct cache *cache = restorer->cache;
    struct arena arena = {0};
    struct record record = EMPTY_RECORD;
    record.command = job->unit->command ? job->unit->command : cache->directory;
    FOR_EACH (number, job->inputs)
        vector_push(&arena, &record.inputs, restorer->states[*number]);
    FOR_EACH (row, job->written) {
        struct file_states *list =
            text_equal(row->at[2], "out") ? &record.outputs : &record.altered;
        struct file_state state = {row->at[1], STAMP_PRESENT, ""};
        /* An archive is too big to be worth a digest. */
        if (text_equal(row->at[0], "file") && !*row->at[4])
            state = job->unit->product && !job->unit->source
                        ? file_state_now(&arena, row->at[1])
                        : state_now(restorer, portable_path(cache, row->at[1]));
        vector_push(&arena, list, state);
    }
    bool written = job_write_record(cache->job, &record, job->unit->record);
    arena_free(&arena);
    return written;
}

bool bundle_restore(struct cache *cache, const struct task *task, const char *directory)
{
    struct restorer restorer = {.cache = cache, .directory = directory};
    bool restored = read_index(&restorer, task);
    FOR_EACH (job, restorer.jobs)
        restored = restored && claim_files(&restorer, job);
    FOR_EACH (job, restorer.jobs)
        restored = restored && place_files(&restorer, job);
    look_at_inputs(&restorer);
    FOR_EACH (job, restorer.jobs)
        restored = restored && write_record(&restorer, job);
    for (size_t i = 0; restored && i < task->parts.count; i++)
        if (task->parts.at[i]->package)
            ledger_write(cache, task->parts.at[i], task->package ? task->info.signature.text : "",
                         restorer.absent[i]);
    /* Other tasks were signed with what was known before, and objects are no input of theirs. */
    if (task->package && !task->step)
        cache->files = restorer.before;
    return restored;
}
