#include "builder/cache/bundle.h"

#include "builder/plan/rows.h"

const char *relocation_name(enum relocation relocation)
{
    static const char *const names[] = {[RELOCATE_NOTHING] = "",
                                        [RELOCATE_ALL] = "paths",
                                        [RELOCATE_LINE_MARKERS] = "line markers"};
    return names[relocation];
}

bool may_write(struct cache *cache, const struct task *task, const struct unit *unit,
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
            relocation_name(relocation), text_equal(state->stamp, STAMP_PRESENT) ? "scratch" : "");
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

static const char *number_of(struct cache *cache, struct bundle *bundle, const char *path)
{
    const char *number = table_get(&bundle->inputs, path);
    if (!number) {
        number = arena_format(cache->arena, "%zu", bundle->inputs.count);
        table_put(cache->arena, &bundle->inputs, path, number);
        row_add(&bundle->index, "input", portable_path(cache, path));
    }
    return number;
}

static bool add_unit(struct cache *cache, const struct task *task, const struct unit *unit,
                     struct bundle *bundle)
{
    struct record record = record_read(cache->arena, unit->record);
    if (!*record.command || (unit->command && !text_equal(record.command, unit->command)) ||
        !text_equal(record.context, cache->job->settings.context))
        return false;
    struct words numbers = {0};
    FOR_EACH (input, record.inputs) {
        if (!is_as_recorded(cache, input))
            return false;
        vector_push(cache->arena, &numbers, number_of(cache, bundle, input->path));
    }
    row_add(&bundle->index, "job", words_join(cache->arena, numbers, " "));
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
