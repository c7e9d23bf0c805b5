/* Running one custom step, which starts from what a clean build would show it. */
#include "builder/jobs/step.h"

#include <stdio.h>
#include <unistd.h>

#include "builder/jobs/step_cleanup.h"
#include "support/files.h"

#define STEP_DEPFILE STATE_DIRECTORY "/step.d"

static bool is_early(const struct step *step)
{
    return step->index < step->build->plan->early_steps;
}

struct file *step_members(struct build *build, const struct plan_step *step,
                          const struct plan_archive *archive)
{
    struct digest digest = digest_bytes(
        DIGEST_SHA256, span_of(text_concatenate(build->arena, step->target, " ", archive->name)));
    return file_at(build->state, arena_format(build->arena, "%s/members-%.8s.a",
                                              step->package->directory, digest.text));
}

struct task *step_preview(struct build *build, const struct plan_step *planned)
{
    struct step *step = step_new(build, planned, true);
    if (step->question.is_volatile) {
        step->task.uncacheable_reason = "only make can tell what it runs";
        return &step->task;
    }
    const char *answer = make_recall(build, &step->question);
    if ((!answer && !(answer = make_ask(build, &step->question))) || !step_describe(step, answer))
        return NULL;
    rules_add_input(build, planned->package, &step->task.named);
    input_add(build->arena, &step->task.named, "recipe", "as written",
              words_join(build->arena, planned->recipe, "\n"));
    return &step->task;
}

void step_adopt(struct build *build, const struct task *task)
{
    const struct step *preview = (const struct step *)task;
    make_remember(build, &step_new(build, preview->planned, false)->question, preview->answer);
}

/* Nothing may be in the way of the target, or of what an early step adds to a library. */
static bool clear_the_way(struct step *step)
{
    struct build *build = step->build;
    struct state *state = build->state;
    struct file *target = step->target;
    FOR_EACH (archive, build->plan->archives)
        if (is_early(step))
            unlink(archive_file(build, archive)->path);
    files_tick(state);
    if (table_get(&build->makers, target->path) || file_look(state, target) != FILE_REGULAR ||
        (!path_is_in_trees(state, target->path)))
        return true;
    bool is_cleared = owned_is_unknown(state, target)
                          ? owned_save(state, target->path, target, build->diagnostics)
                          : owned_remove(state, target, build->diagnostics);
    files_tick(state);
    return is_cleared;
}

/* The libraries are made after the early steps, so what those add is kept until then. */
static void keep_members(struct step *step)
{
    struct build *build = step->build;
    FOR_EACH (archive, build->plan->archives)
        if (is_early(step))
            file_move(archive_file(build, archive)->path,
                      step_members(build, step->planned, archive)->path);
    files_tick(build->state);
}

static void remove_new_outputs(struct step *step)
{
    keep_members(step);
    struct outputs outputs = step_outputs(step, NULL);
    for (size_t i = outputs.count; i > 0; i--)
        if (outputs.at[i - 1].role != OUTPUT_FOREIGN)
            remove(outputs.at[i - 1].file->path);
}

static void clear_up_after_kill(void *data)
{
    struct step *step = data;
    remove_new_outputs(step);
    aside_put_back(step->build->state, true, &(struct diagnostics){0});
}

static bool run_make(struct step *step)
{
    struct build *build = step->build;
    struct arena *arena = build->arena;
    struct process make;
    if (!make_prepare(build, step->planned->package, step_makefile(step), &make))
        return false;
    add_job_options(build, &make);
    /* gcc lists its headers there unless the recipe asks for a list. A blank would end the name. */
    const char *top = strchr(build->plan->build_tree, ' ')
                          ? package_way_up(arena, step->planned->package)
                          : build->plan->build_tree;
    if (step->recipe.opaque_reason)
        vector_push(arena, &make.environment,
                    text_concatenate(arena, "SUNPRO_DEPENDENCIES=", top, "/" STEP_DEPFILE));
    /* ccache would write neither that list nor the one that the recipe asks for. */
    vector_push(arena, &make.environment, "CCACHE_DISABLE=1");
    unlink(STEP_DEPFILE);
    step_look_before(step);
    struct step_cleanup cleanup = step_cleanup_start(clear_up_after_kill, step);
    bool succeeded = build_run_process(build, &make);
    if (!succeeded)
        remove_new_outputs(step);
    step_cleanup_dismiss(cleanup);
    return succeeded || report_error(build->diagnostics, NOWHERE, "the step of %s for %s failed",
                                     step->planned->package->name, step->target->path);
}

/* Where the compilers cannot all be asked, it goes by any list that they have left, and assumes the
 * worst. */
static void trace(struct step *step, struct record *record)
{
    struct state *state = step->build->state;
    const struct plan_package *package = step->planned->package;
    bool is_known = recipe_trace(state, &step->recipe, step->start, &record->reads);
    if (is_known && !step->recipe.opaque_reason)
        return;
    struct files listed = {0};
    depfile_read(state, STEP_DEPFILE, package->directory, &listed);
    FOR_EACH (output, record->outputs)
        if (text_ends_with(output->file->path, ".deps") || text_ends_with(output->file->path, ".d"))
            depfile_read(state, output->file->path, package->directory, &listed);
    FOR_EACH (file, listed)
        if (file_look(state, *file) == FILE_REGULAR)
            read_add_file(state, &record->reads, *file, step->start);
    if (is_known || step->recipe.opaque_reason)
        return;
    read_add(state, &record->reads, "directory", package->sources);
    read_add(state, &record->reads, "directory", step->build->plan->prefix);
    step->task.uncacheable_reason = "it reads a file that the compiler does not report";
}

static void take_outputs(struct step *step, struct outputs outputs)
{
    struct build *build = step->build;
    FOR_EACH (output, outputs) {
        const char *path = output->file->path;
        if (output->role != OUTPUT_FOREIGN) {
            file_note_written(build->state, output->file, NULL);
        } else if (path_is_installed(build->state, path)) {
            step->task.uncacheable_reason =
                arena_format(build->arena, "%s changed while it ran", path);
            if (output->file->type != FILE_DIRECTORY &&
                file_changed_since(build->state, output->file, step->start))
                report_warning(build->diagnostics, IN_FILE(path),
                               "this file changed while the step of %s for %s ran, which does not "
                               "own it; it is left alone",
                               step->planned->package->name, path_name(step->target->path));
        }
    }
}

static bool run(struct step *step, const struct record *old)
{
    struct build *build = step->build;
    build_announce(build, "MAKE", step->target->path);
    if (step->question.errors && *step->question.errors)
        build_tell(build, EVENT_ERRORS, text_on_one_line(build->arena, step->question.errors));
    if (!run_make(step))
        return false;
    keep_members(step);
    struct record record = {step->job.name, step->job.base, {0}, step_outputs(step, old)};
    take_outputs(step, record.outputs);
    /* The step's own outputs are no inputs of it, so they go out of view first. */
    files_view_before(build->state, (struct records){(struct record *[]){&record}, 1, 0});
    input_set_append(build->arena, &record.reads, step->task.named);
    input_add(build->arena, &record.reads, "note", NOTE_TRACED, "");
    trace(step, &record);
    record_put(build->state, record);
    view_before_step(build, step->index);
    step->task.outcome = TASK_RAN;
    return true;
}

/*
 * An old output that has come out the same goes back, with its time and any edit by the user. Of
 * the others an edited one is saved, or goes back too if the step has failed.
 */
static void settle_old_outputs(struct step *step, const struct record *old, bool has_failed)
{
    struct state *state = step->build->state;
    for (size_t i = 0; old && i < old->outputs.count; i++) {
        const struct output *output = &old->outputs.at[i];
        struct file *file = output->file, *hidden = file_at(state, aside_path(&state->arena, file));
        bool is_intact = text_equal(file_value(state, hidden), output->after);
        bool is_edited =
            !is_intact && output->is_text && *file->path == '/' && file_is_text(state, hidden);
        bool is_same = text_equal(file_value(state, file), output->after) &&
                       file->type == FILE_REGULAR && file->is_executable == hidden->is_executable;
        if ((is_same && is_intact) || (is_edited && (is_same || has_failed)))
            file_move(hidden->path, file->path);
        else if (is_edited)
            owned_save(state, hidden->path, file, step->build->diagnostics);
        else
            remove(hidden->path);
        if (is_edited && is_same)
            owned_warn_of_edit(file, step->build->diagnostics);
    }
    files_tick(state);
}

static bool restore_or_run(struct step *step)
{
    struct build *build = step->build;
    const struct build_cache *cache = build->request->cache;
    const struct record *old = record_find(build->state, step->job.name);
    struct tasks one = {(struct task *[]){&step->task}, 1, 0};
    step->task.outcome = TASK_DUE;
    aside_put(build, step->index, is_early(step));
    bool succeeded = build->request->is_dry_run || clear_the_way(step);
    if (succeeded) {
        step_find_inputs(step);
        cache->restore(cache->data, build, one);
        succeeded =
            step->task.outcome == TASK_RESTORED || build->request->is_dry_run || run(step, old);
    }
    succeeded = build_save(build) && succeeded;
    cache->after_tasks(cache->data, build, one);
    if (!succeeded || step->task.outcome != TASK_DUE)
        settle_old_outputs(step, old, !succeeded);
    aside_put_back(build->state, false, build->diagnostics);
    return succeeded;
}

static bool expand_recipe(struct step *step)
{
    struct build *build = step->build;
    aside_put(build, step->index, is_early(step));
    const char *answer = make_ask(build, &step->question);
    aside_put_back(build->state, false, build->diagnostics);
    return answer && step_describe(step, answer);
}

bool step_run(struct build *build, size_t index)
{
    const struct build_cache *cache = build->request->cache;
    view_before_step(build, index);
    struct step *step = step_new(build, &build->plan->steps.at[index], false);
    const char *answer = make_recall(build, &step->question);
    if (!(answer ? step_describe(step, answer) : expand_recipe(step)))
        return false;
    /* An old answer may be a preview's, which serves to compare with but not to run. */
    if (!job_is_due(build, &step->job))
        cache->after_tasks(cache->data, build,
                           (struct tasks){(struct task *[]){&step->task}, 1, 0});
    else if (aside_rewind(build, index) || (answer && !expand_recipe(step)) ||
             !restore_or_run(step))
        return false;
    build_note_maker(build, &step->task);
    return true;
}
