/*
 * The first file of an entry is its index. It has a section for each task, and in that the record
 * of each job, with portable names. Each `file` row stands for the next file of the entry.
 *
 *   task NAME
 *   absent NAME                       for the task's ledger
 *   job
 *   in NAME
 *   file NAME LIST RELOCATION USE     LIST is out or altered; USE is scratch or empty
 *   directory NAME LIST
 */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "admin/build/cache/task.h"
#include "admin/build/reach.h"
#include "admin/build/step.h"
#include "cdl/tree/rows.h"

#define INDEX_FORMAT "cdlkit index 1"

static const char *const relocations[] = {
    [RELOCATE_NOTHING] = "", [RELOCATE_ALL] = "paths", [RELOCATE_LINE_MARKERS] = "line markers"};

/* An entry may come from anywhere, so it gets to write only what its task could. */
static bool may_write(struct cache *cache, const struct task *task, const struct unit *unit,
                      const char *path)
{
    if (unit->product)
        return text_equal(path, unit->product);
    const char *top = *path == '/' ? cache->plan->prefix : task->package->directory;
    const char *below = path + strlen(top) + 1;
    return path_is_within(path, top) && !text_equal(path, top) && path_stays_below(below) &&
           text_equal(path, path_tidy(cache->arena, path)) && !text_ends_with(path, ".job") &&
           (*path == '/' || !text_equal(below, "makefile"));
}

static bool add_file(struct cache *cache, const struct task *task, struct bundle *bundle,
                     const struct file_state *state, const char *list)
{
    struct buffer content = {0};
    const char *path = state->path;
    bool added = file_content(cache, file_at(cache, path), &content);
    struct span bytes = {buffer_text(&content), content.length};
    enum relocation relocation = relocation_of(cache, path, bytes);
    if (relocation) {
        bytes = span_of(portable_text(cache, bytes.at, relocation));
        path = session_note_path(cache, arena_format(cache->arena, "%s %s", task->info.task, path),
                                 "text");
        added = added && file_replace(path, bytes, REGENERABLE);
    }
    bundle->reveals_place |= reveals_place(cache, bytes, task->step != NULL);
    buffer_free(&content);
    vector_push(cache->arena, &bundle->files, path);
    row_add(&bundle->index, "file", portable_path(cache, state->path), list,
            relocations[relocation], text_equal(state->stamp, STAMP_PRESENT) ? "scratch" : "");
    return added;
}

/* Whether the file, as the signature has it, is what the job saw. */
static bool is_as_recorded(struct cache *cache, const struct file_state *state)
{
    struct known_file *file = file_at(cache, state->path);
    if (text_equal(state->stamp, STAMP_PRESENT))
        return known_to_exist(file);
    return text_equal(state->stamp, file->stamp) ||
           (*state->digest && text_equal(state->digest, file_recorded(cache, file).digest));
}

static bool add_written(struct cache *cache, const struct task *task, const struct unit *unit,
                        struct bundle *bundle, struct file_states states, const char *list)
{
    FOR_EACH (state, states) {
        struct stat status;
        if (!may_write(cache, task, unit, state->path) || !is_as_recorded(cache, state) ||
            lstat(state->path, &status) != 0)
            return false;
        if (S_ISDIR(status.st_mode))
            row_add(&bundle->index, "directory", portable_path(cache, state->path), list);
        else if (!S_ISREG(status.st_mode) || !add_file(cache, task, bundle, state, list))
            return false;
    }
    return true;
}

static bool add_unit(struct cache *cache, const struct task *task, const struct unit *unit,
                     struct bundle *bundle)
{
    struct record record = record_read(cache->arena, unit->record);
    if (!*record.command || (unit->command && !text_equal(record.command, unit->command)) ||
        !text_equal(record.context, cache->job->settings.context))
        return false;
    row_add(&bundle->index, "job");
    FOR_EACH (input, record.inputs) {
        if (!is_as_recorded(cache, input))
            return false;
        row_add(&bundle->index, "in", file_at(cache, input->path)->name);
    }
    return add_written(cache, task, unit, bundle, record.outputs, "out") &&
           add_written(cache, task, unit, bundle, record.altered, "altered");
}

bool bundle_make(struct cache *cache, const struct task *task, struct bundle *bundle)
{
    const char *index = session_note_path(cache, task->info.task, "index");
    *bundle = (struct bundle){0};
    vector_push(cache->arena, &bundle->files, index);
    row_add(&bundle->index, INDEX_FORMAT);
    FOR_EACH (part, task->parts) {
        struct words absent =
            task->package ? task_absent(cache, task) : ledger_read(cache, *part).absent;
        row_add(&bundle->index, "task", (*part)->info.task);
        FOR_EACH (name, absent)
            row_add(&bundle->index, "absent", *name);
        FOR_EACH (unit, (*part)->units)
            if (!add_unit(cache, *part, unit, bundle))
                return false;
    }
    return file_replace(index, buffer_span(&bundle->index), REGENERABLE);
}

/* What an index says of one job. */
struct restored_job {
    const struct task *task;
    const struct unit *unit;
    struct words inputs;
    VECTOR(struct row) written;
};

struct restorer {
    struct cache *cache;
    const char *directory;
    VECTOR(struct restored_job) jobs;
    struct words *absent; /* for each part */
    size_t files;
    struct table snapshots;
};

/* Reads the rows up to the next task, or the end. False unless they suit the task. */
static bool read_section(struct restorer *restorer, const struct task *task, char **position,
                         struct row *row, struct words *absent)
{
    struct cache *cache = restorer->cache;
    struct restored_job *job = NULL;
    size_t units = 0;
    while (rows_next(position, row) && !text_equal(row->at[0], "task")) {
        if (job && text_equal(row->at[0], "in")) {
            vector_push(cache->arena, &job->inputs, row->at[1]);
        } else if (text_equal(row->at[0], "absent")) {
            vector_push(cache->arena, absent, row->at[1]);
        } else if (text_equal(row->at[0], "job") && units < task->units.count) {
            vector_push(cache->arena, &restorer->jobs,
                        (struct restored_job){.task = task, .unit = &task->units.at[units++]});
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
    for (enum relocation relocation = RELOCATE_ALL; relocation < COUNT_OF(relocations);
         relocation++) {
        struct buffer text = {0};
        if (text_equal(row->at[3], relocations[relocation]))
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

static bool is_in_trees(const struct known_file *file)
{
    return *file->path != '/' || text_starts_with(file->name, NAME_OF_PREFIX);
}

/* What the signature saw is kept, but the entry has changed some of the trees since. */
static struct file_state state_now(struct restorer *restorer, struct table *before,
                                   const char *name)
{
    struct cache *cache = restorer->cache;
    struct known_file *file = table_get(&cache->files, name);
    if (!file) {
        struct known_file *seen = table_get(before, name);
        file = file_named(cache, name);
        if (seen && (!is_in_trees(seen) || text_equal(seen->stamp, file->stamp)))
            *file = *seen;
    }
    return file_recorded(cache, file);
}

static bool write_record(struct restorer *restorer, struct table *before,
                         const struct restored_job *job)
{
    struct cache *cache = restorer->cache;
    struct arena *arena = cache->arena;
    struct record record = EMPTY_RECORD;
    record.command = job->unit->command ? job->unit->command : cache->directory;
    FOR_EACH (name, job->inputs) {
        struct file_state state = state_now(restorer, before, *name);
        vector_push(arena, &record.inputs, state);
        if (job->unit->source && table_add(arena, &restorer->snapshots, *name))
            snapshot_keep(cache->job, &state);
    }
    FOR_EACH (row, job->written) {
        struct file_states *list =
            text_equal(row->at[2], "out") ? &record.outputs : &record.altered;
        struct file_state state = {row->at[1], STAMP_PRESENT, ""};
        if (text_equal(row->at[0], "file") && !*row->at[4])
            state = job->unit->product && !job->unit->source
                        ? file_state_now(arena, row->at[1])
                        : state_now(restorer, before, portable_path(cache, row->at[1]));
        vector_push(arena, list, state);
    }
    return job_write_record(cache->job, &record, job->unit->record);
}

bool bundle_restore(struct cache *cache, const struct task *task, const char *directory)
{
    struct restorer restorer = {.cache = cache, .directory = directory};
    bool restored = read_index(&restorer, task);
    FOR_EACH (job, restorer.jobs)
        restored = restored && claim_files(&restorer, job);
    FOR_EACH (job, restorer.jobs)
        restored = restored && place_files(&restorer, job);
    struct table before = cache->files;
    files_forget(cache);
    FOR_EACH (job, restorer.jobs)
        restored = restored && write_record(&restorer, &before, job);
    for (size_t i = 0; restored && i < task->parts.count; i++)
        if (task->parts.at[i]->package)
            ledger_write(cache, task->parts.at[i], task->package ? task->info.signature.text : "",
                         restorer.absent[i]);
    /* Other tasks were signed with what was known before, and objects are no input of theirs. */
    if (task->package && !task->step)
        cache->files = before;
    return restored;
}
