/*
 * A task's results and records, as the files of an entry. The first file is an index, with a
 * section for each task and in that the record of each job. Names are portable.
 *
 *   task NAME
 *   input NAME                  these are numbered from 0, through the whole index
 *   job NUMBER...               what it has read, between blanks
 *   file NAME ROLE RELOCATION   stands for the next file of the entry
 *   directory NAME
 */
#include "builder/cache/sharing.h"

#include <sys/stat.h>

#include "builder/inputs/options.h"
#include "builder/plan/rows.h"

#define INDEX_FORMAT "cdlkit index 2"

static const char *const relocation_names[] = {
    [RELOCATE_NOTHING] = "", [RELOCATE_ALL] = "paths", [RELOCATE_LINE_MARKERS] = "line markers"};

/* An entry may come from anywhere, so it gets to write only what its task could. */
static bool may_write(struct cache *cache, const struct task *task, const struct job *job,
                      const char *path)
{
    if (job->product)
        return text_equal(path, job->product->path);
    const char *top = *path == '/' ? cache->state->prefix : task->package->directory;
    const char *below = path + strlen(top) + 1;
    return path_is_within(path, top) && !text_equal(path, top) && path_stays_below(below) &&
           text_equal(path, path_tidy(cache->arena, path)) &&
           (*path == '/' || !text_equal(below, "makefile"));
}

struct packer {
    struct cache *cache;
    const char *name;
    struct bundle *bundle;
    struct buffer index;
    struct table numbers; /* of the inputs, by name */
};

static const char *scratch_file(struct packer *packer)
{
    return arena_format(packer->cache->arena, EXCHANGE_DIRECTORY "/%.16s-%zu",
                        digest_bytes(DIGEST_SHA256, span_of(packer->name)).text,
                        packer->bundle->files.count);
}

static bool pack_file(struct packer *packer, const struct task *task, const struct output *output)
{
    struct cache *cache = packer->cache;
    struct buffer content = {0};
    const char *path = output->file->path;
    bool is_packed = file_content(cache->state, output->file, &content);
    struct span bytes = {buffer_text(&content), content.length};
    enum relocation relocation = relocation_of(cache, path, bytes);
    row_add(&packer->index, "file", portable_path(cache, path),
            output->role == OUTPUT_ALTERED ? "altered" : "made", relocation_names[relocation]);
    if (relocation) {
        bytes = span_of(portable_text(cache, bytes.at, relocation));
        path = scratch_file(packer);
        is_packed = is_packed && directory_make(EXCHANGE_DIRECTORY) &&
                    file_replace(path, bytes, REGENERABLE);
    }
    packer->bundle->reveals_place |= reveals_place(cache, bytes, task->step != NULL);
    buffer_free(&content);
    vector_push(cache->arena, &packer->bundle->files, path);
    return is_packed;
}

static bool pack_job(struct packer *packer, const struct task *task, const struct job *job)
{
    struct cache *cache = packer->cache;
    const struct record *record = record_find(cache->state, job->name);
    struct words numbers = {0};
    if (!record)
        return false;
    FOR_EACH (each, record->reads) {
        const struct input *input = *each;
        if (text_equal(input->kind, "note") && !text_equal(input->name, NOTE_TRACED) &&
            !text_equal(input->name, NOTE_EMBEDS))
            continue;
        const char *key = input->file ? input->name : read_name(cache, input),
                   *number = table_get(&packer->numbers, key);
        if (!number) {
            table_put(cache->arena, &packer->numbers, key,
                      number = arena_format(cache->arena, "%zu", packer->numbers.count));
            row_add(&packer->index, "input", read_name(cache, input));
        }
        vector_push(cache->arena, &numbers, number);
    }
    row_add(&packer->index, "job", words_join(cache->arena, numbers, " "));
    FOR_EACH (output, record->outputs) {
        struct stat status;
        if (output->role == OUTPUT_FOREIGN || !may_write(cache, task, job, output->file->path) ||
            !text_equal(file_value(cache->state, output->file), output->after) ||
            lstat(output->file->path, &status) != 0)
            return false;
        if (S_ISDIR(status.st_mode))
            row_add(&packer->index, "directory", portable_path(cache, output->file->path));
        else if (!S_ISREG(status.st_mode) || !pack_file(packer, task, output))
            return false;
    }
    return true;
}

bool bundle_make(struct cache *cache, const struct shared_task *task, struct bundle *bundle)
{
    struct packer packer = {.cache = cache, .name = task->info.task, .bundle = bundle};
    *bundle = (struct bundle){0};
    const char *index = scratch_file(&packer);
    bool is_packed = true;
    vector_push(cache->arena, &bundle->files, index);
    row_add(&packer.index, INDEX_FORMAT);
    FOR_EACH (part, task->parts) {
        row_add(&packer.index, "task", (*part)->name);
        FOR_EACH (job, (*part)->jobs)
            is_packed = is_packed && pack_job(&packer, *part, *job);
    }
    is_packed = is_packed && directory_make(EXCHANGE_DIRECTORY) &&
                file_replace(index, buffer_span(&packer.index), REGENERABLE);
    buffer_free(&packer.index);
    return is_packed;
}

/* What an index says of one job. */
struct restored_job {
    struct task *task;
    struct job *job;
    VECTOR(size_t) inputs;
    VECTOR(struct row) written;
    struct record *record;
};

struct restorer {
    struct cache *cache;
    const char *directory;
    struct words sums; /* the lines of SUMS, which ecoscache has verified */
    VECTOR(struct restored_job) jobs;
    struct words inputs;
    size_t files;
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
static bool read_section(struct restorer *restorer, struct task *task, char **position,
                         struct row *row)
{
    struct cache *cache = restorer->cache;
    struct restored_job *job = NULL;
    size_t jobs = 0;
    while (rows_next(position, row) && !text_equal(row->at[0], "task")) {
        if (text_equal(row->at[0], "input")) {
            vector_push(cache->arena, &restorer->inputs, row->at[1]);
        } else if (text_equal(row->at[0], "job") && jobs < task->jobs.count) {
            if (!read_job(restorer,
                          (struct restored_job){.task = task, .job = task->jobs.at[jobs++]},
                          row->at[1]))
                return false;
            job = &restorer->jobs.at[restorer->jobs.count - 1];
        } else {
            row->at[1] = local_path(cache, row->at[1]);
            if (!job || !words_contain(WORDS("file", "directory"), row->at[0]) ||
                !may_write(cache, task, job->job, row->at[1]))
                return false;
            vector_push(cache->arena, &job->written, *row);
        }
        row->at[0] = "";
    }
    return jobs == task->jobs.count;
}

/* Returns how many of the parts it has, or 0. It may lack the last steps. */
static size_t read_index(struct restorer *restorer, struct tasks parts)
{
    struct arena *arena = restorer->cache->arena;
    char *position = rows_read(arena, path_join(arena, restorer->directory, "0"), INDEX_FORMAT);
    struct row row;
    size_t count = 0;
    if (!position || !rows_next(&position, &row))
        return 0;
    for (; count < parts.count && text_equal(row.at[0], "task"); count++) {
        const char *name = row.at[1];
        row.at[0] = "";
        if (!text_equal(name, parts.at[count]->name) ||
            !read_section(restorer, parts.at[count], &position, &row))
            return 0;
    }
    return count;
}

static bool place_file(struct restorer *restorer, const struct row *row, struct output *output)
{
    struct cache *cache = restorer->cache;
    size_t number = ++restorer->files;
    const char *member = arena_format(cache->arena, "%s/%zu", restorer->directory, number);
    if (number + 1 >= restorer->sums.count)
        return false;
    const char *sum = restorer->sums.at[number + 1],
               *digest = arena_copy_part(cache->arena, sum, strcspn(sum, " "));
    for (enum relocation relocation = RELOCATE_ALL; relocation <= RELOCATE_LINE_MARKERS;
         relocation++) {
        if (!text_equal(row->at[3], relocation_names[relocation]))
            continue;
        struct buffer text = {0};
        bool is_relocated =
            file_read(member, &text) &&
            file_replace(member, span_of(local_text(cache, buffer_text(&text), relocation)),
                         REGENERABLE);
        buffer_free(&text);
        digest = NULL;
        if (!is_relocated)
            return false;
    }
    return (!digest || store_is_hash(digest)) &&
           output_move_in(cache->build, member, digest, output);
}

/* Until its reads are known, the job's record only says which files are its own. */
static bool place_files(struct restorer *restorer, struct restored_job *job)
{
    struct state *state = restorer->cache->state;
    struct record record = {.name = job->job->name};
    bool is_placed = true;
    FOR_EACH (row, job->written) {
        struct output output = {file_at(state, row->at[1]),
                                VALUE_ABSENT,
                                VALUE_DIRECTORY,
                                text_equal(row->at[2], "altered") ? OUTPUT_ALTERED : OUTPUT_MADE,
                                false,
                                NULL};
        is_placed = is_placed && (text_equal(row->at[0], "file")
                                      ? place_file(restorer, row, &output)
                                      : directory_make(row->at[1]) &&
                                            file_note_written(state, output.file, NULL));
        if (is_placed)
            vector_push(&state->arena, &record.outputs, output);
    }
    job->record = record_put(state, record);
    return is_placed;
}

/* No epoch has begun since the task was signed, so each file is still as the signature saw it. */
static void complete_records(struct restorer *restorer, const struct shared_task *shared)
{
    struct cache *cache = restorer->cache;
    struct build *build = cache->build;
    struct input **known = NULL;
    FOR_EACH (job, restorer->jobs) {
        const struct task *task = job->task;
        bool follows_step = job == restorer->jobs.at || job[-1].task->step;
        if (task->step)
            view_before_step(build, (size_t)(task->step - build->plan->steps.at));
        else if (follows_step)
            view_before_compiling(build);
        if (task->step || follows_step || !known)
            known = arena_array(cache->arena, struct input *, restorer->inputs.count);
        struct record record = *job->record;
        record.base = job->job->base;
        FOR_EACH (number, job->inputs) {
            if (known[*number]) {
                vector_push(cache->arena, &record.reads, known[*number]);
                continue;
            }
            read_add_named(cache, &record.reads, restorer->inputs.at[*number]);
            known[*number] = record.reads.at[record.reads.count - 1];
            if (known[*number]->file)
                snapshot_keep(cache->state, known[*number]->file);
        }
        if (shared->other_macros.count) {
            if (options_can_be_named(cache->state, record.reads, job->job->call->flags,
                                     shared->other_macros))
                continue;
            job->job->verdict = (struct job_verdict){0};
        }
        if (job->job->call && *foreign_launcher())
            input_add(cache->arena, &record.reads, "note", NOTE_LAUNCHER,
                      arena_copy(cache->arena, foreign_launcher()));
        record_put(cache->state, record);
        if (task->step && !shared->package)
            step_adopt(build, task);
    }
}

bool bundle_restore(struct cache *cache, struct shared_task *task, const char *directory)
{
    struct restorer restorer = {
        cache, directory,
        words_split_at(cache->arena,
                       file_text(cache->arena, path_join(cache->arena, directory, "SUMS")), '\n'),
        .files = 0};
    size_t count = read_index(&restorer, task->parts);
    bool is_restored = count > 0;
    FOR_EACH (job, restorer.jobs)
        is_restored = is_restored && place_files(&restorer, job);
    if (!is_restored)
        return false;
    complete_records(&restorer, task);
    task->parts.count = count;
    return true;
}
