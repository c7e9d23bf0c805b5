/*
 * What a custom step has written, found by looking before and after. All that changes in its
 * package's build directory is its own. In the install tree, only what its recipe names is.
 */
#include "builder/jobs/step.h"

#include "support/subtree.h"

struct lister {
    struct state *state;
    struct files files;
    struct table listed;
};

static void list_file(struct lister *lister, const char *path)
{
    struct state *state = lister->state;
    if (table_add(&state->arena, &lister->listed, path))
        vector_push(&state->arena, &lister->files, file_at(state, path));
}

static enum walk list_entry(void *data, const struct subtree_entry *entry)
{
    struct lister *lister = data;
    if (entry->is_directory && *entry->name == '.')
        return WALK_PAST;
    list_file(lister, arena_copy(&lister->state->arena, entry->path));
    return WALK_ON;
}

static struct lister list_trees(const struct step *step)
{
    struct lister lister = {.state = step->build->state};
    subtree_walk(step->planned->package->directory, list_entry, &lister);
    subtree_walk(step->build->plan->prefix, list_entry, &lister);
    /* The walk follows no link, so it misses what the recipe names beyond one. */
    FOR_EACH_SLOT (path, step->recipe.paths)
        if (path_is_installed(lister.state, path->key) && file_is_regular(path->key))
            list_file(&lister, path->key);
    return lister;
}

void step_look_before(struct step *step)
{
    struct state *state = step->build->state;
    struct files files = list_trees(step).files;
    FOR_EACH (file, files)
        table_put(&state->arena, &step->before, (*file)->path, file_value(state, *file));
    if (step->recipe.calls.count || step->recipe.opaque_reason)
        files_below(state, file_at(state, step->planned->package->sources), &(struct files){0});
    step->start = files_tick(state);
}

static bool is_named(const struct step *step, const struct file *file)
{
    return *file->path != '/' || recipe_names(step->build->state, &step->recipe, file->path);
}

static enum output_role role_of(const struct step *step, const struct file *file,
                                const char *before)
{
    if (!is_named(step, file))
        return OUTPUT_FOREIGN;
    if (before && table_get(&step->build->makers, file->path))
        return OUTPUT_ALTERED;
    bool was_ours =
        !before || *file->path != '/' || (file->written && text_equal(file->written, before));
    return was_ours ? OUTPUT_MADE : OUTPUT_FOREIGN;
}

static void add_output(struct step *step, struct outputs *outputs, struct file *file,
                       enum output_role role)
{
    struct state *state = step->build->state;
    const char *before = table_get(&step->before, file->path);
    vector_push(&state->arena, outputs,
                (struct output){file, before && role != OUTPUT_MADE ? before : VALUE_ABSENT,
                                file_value(state, file), role,
                                !file_is_object(file) && file_is_text(state, file), NULL});
}

/* A new directory is the step's if something in it is. */
static void claim_directories(struct outputs outputs)
{
    FOR_EACH (directory, outputs)
        for (struct output *inside = directory + 1;
             directory->file->type == FILE_DIRECTORY && inside < outputs.at + outputs.count;
             inside++)
            if (inside->role == OUTPUT_MADE &&
                path_is_within(inside->file->path, directory->file->path))
                directory->role = OUTPUT_MADE;
}

static bool has_output(struct outputs outputs, const struct file *file)
{
    FOR_EACH (output, outputs)
        if (output->file == file)
            return true;
    return false;
}

struct outputs step_outputs(struct step *step, const struct record *old)
{
    struct state *state = step->build->state;
    struct lister now = list_trees(step);
    struct outputs outputs = {0};
    FOR_EACH (each, now.files) {
        struct file *file = *each;
        const char *before = table_get(&step->before, file->path);
        if (!before || (file_look(state, file) != FILE_DIRECTORY &&
                        file_changed_since(state, file, step->start)))
            add_output(step, &outputs, file, role_of(step, file, before));
    }
    claim_directories(outputs);
    FOR_EACH_SLOT (slot, step->before) {
        const char *path = slot->key;
        if (!table_get(&now.listed, path) && table_get(&step->build->makers, path) &&
            is_named(step, file_at(state, path)))
            add_output(step, &outputs, file_at(state, path), OUTPUT_ALTERED);
    }
    /* A script may leave alone what it wrote last time, and must still run if that is deleted. */
    for (size_t i = 0; old && i < old->outputs.count; i++) {
        struct file *file = old->outputs.at[i].file;
        if (old->outputs.at[i].role == OUTPUT_FOREIGN && table_get(&now.listed, file->path) &&
            !has_output(outputs, file) && !table_get(&step->build->makers, file->path) &&
            step->recipe.opaque_reason)
            add_output(step, &outputs, file, OUTPUT_FOREIGN);
    }
    if (!path_is_in_trees(state, step->target->path))
        add_output(step, &outputs, step->target, OUTPUT_FOREIGN);
    return outputs;
}
