/*
 * In a clean build a job cannot see what is made after it. A job that is only being judged looks
 * through a view (builder/inputs/files.h). For one that runs, those files are really put aside.
 */
#include "builder/jobs/jobs.h"

#include <unistd.h>

#include "support/subtree.h"

#define ASIDE_DIRECTORY STATE_DIRECTORY "/aside"

static void add_record(struct build *build, const char *name, struct records *records)
{
    struct record *record = record_find(build->state, name);
    if (record)
        vector_push(build->arena, records, record);
}

static struct records records_from(struct build *build, size_t step, bool with_archives)
{
    const struct plan *plan = build->plan;
    struct records records = {0};
    for (size_t i = step; i <= plan->steps.count; i++) {
        if (i == plan->early_steps && with_archives)
            FOR_EACH (archive, plan->archives)
                add_record(build, record_of_archive(build->arena, archive->name), &records);
        if (i < plan->steps.count)
            add_record(build, record_of_step(build->arena, &plan->steps.at[i]), &records);
    }
    return records;
}

/* Programs are hidden from view, but are too many to move. */
static void view(struct build *build, size_t step, bool with_archives)
{
    struct records later = records_from(build, step, with_archives),
                   all = records_list(build->state);
    FOR_EACH (record, all)
        if (text_starts_with((*record)->name, RECORD_OF_PROGRAM))
            vector_push(build->arena, &later, *record);
    files_view_before(build->state, later);
}

void view_before_step(struct build *build, size_t step)
{
    view(build, step, step < build->plan->early_steps);
}

void view_before_compiling(struct build *build)
{
    view(build, build->plan->early_steps, false);
}

/* An install tree that has been left for another keeps its content. */
static bool is_ours(struct state *state, const struct output *output)
{
    const char *path = output->file->path;
    return output->role != OUTPUT_FOREIGN && path_is_in_trees(state, path);
}

bool aside_rewind(struct build *build, size_t step)
{
    struct records later = records_from(build, step, false);
    FOR_EACH (record, later) {
        struct outputs outputs = (*record)->outputs;
        bool alters = false;
        FOR_EACH (output, outputs)
            alters |= output->role == OUTPUT_ALTERED;
        if (!alters)
            continue;
        for (size_t i = outputs.count; i > 0; i--)
            if (is_ours(build->state, &outputs.at[i - 1]))
                owned_remove(build->state, outputs.at[i - 1].file, build->diagnostics);
        record_forget(build->state, (*record)->name);
        build->must_restart = true;
    }
    return build->must_restart;
}

const char *aside_path(struct arena *arena, const struct file *file)
{
    return arena_format(arena, ASIDE_DIRECTORY "/%.16s",
                        digest_bytes(DIGEST_SHA256, span_of(file->path)).text);
}

/* Whatever is lost on the way is made again, since its own job finds it missing. */
void aside_put(struct build *build, size_t step, bool with_archives)
{
    struct records later = records_from(build, step, with_archives);
    for (size_t i = later.count; i > 0; i--) {
        struct outputs outputs = later.at[i - 1]->outputs;
        for (size_t j = outputs.count; j > 0; j--) {
            const struct output *output = &outputs.at[j - 1];
            const char *path = output->file->path, *place = aside_path(build->arena, output->file);
            if (output->role != OUTPUT_MADE || !is_ours(build->state, output) ||
                table_get(&build->makers, path))
                continue;
            /* A directory that is not empty by now holds the files of others. */
            if (rmdir(path) == 0)
                directory_make(place);
            else if (!file_is_directory(path) || file_link_target(build->arena, path))
                file_move(path, place);
        }
    }
    files_tick(build->state);
}

void aside_put_back(struct state *state, bool replaces, struct diagnostics *diagnostics)
{
    if (!file_exists(ASIDE_DIRECTORY))
        return;
    struct records all = records_list(state);
    FOR_EACH (record, all) {
        FOR_EACH (output, (*record)->outputs) {
            struct file *file = output->file;
            if (text_equal(file->path, (*record)->name) ||
                !file_name_is_taken(aside_path(&state->arena, file)))
                continue;
            struct file *hidden = file_at(state, aside_path(&state->arena, file));
            if (rmdir(hidden->path) == 0)
                directory_make(file->path);
            else if (replaces || !file_name_is_taken(file->path))
                file_move(hidden->path, file->path);
            else if (output->is_text && *file->path == '/' &&
                     !text_equal(file_value(state, hidden), output->after) &&
                     file_is_text(state, hidden))
                owned_save(state, hidden->path, file, diagnostics);
        }
    }
    subtree_remove(ASIDE_DIRECTORY);
    files_tick(state);
}
