/* The job that runs one custom step, and finds out what it wrote by looking before and after. */
#include "builder/jobs/step.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/cache/hooks.h"
#include "builder/generate/tree.h"
#include "builder/inputs/depfile.h"
#include "builder/jobs/step_cleanup.h"
#include "builder/plan/variables.h"
#include "support/digest.h"
#include "support/path.h"
#include "support/subtree.h"

#define STEP_MAKEFILE STATE_DIRECTORY "/step.mk"
#define STEP_DEPFILE STATE_DIRECTORY "/step.d"

/* The files in the package's build directory and in the install tree. */
struct scan {
    struct arena *arena;
    struct file_states files;
    struct table stamps;
};

static enum walk scan_entry(void *data, const struct subtree_entry *entry)
{
    struct scan *scan = data;
    if (entry->is_directory && *entry->name == '.')
        return WALK_PAST;
    const char *path = arena_copy(scan->arena, entry->path);
    struct file_state state = entry->is_directory ? (struct file_state){path, STAMP_PRESENT, ""}
                                                  : file_state_stamped(scan->arena, path);
    vector_push(scan->arena, &scan->files, state);
    table_put(scan->arena, &scan->stamps, path, state.stamp);
    return WALK_ON;
}

static struct scan scan_trees(const struct step_run *run)
{
    struct scan scan = {.arena = &run->job->arena};
    subtree_walk(run->step->package->directory, scan_entry, &scan);
    subtree_walk(run->job->plan.prefix, scan_entry, &scan);
    return scan;
}

/* The archive jobs look after these, whatever a step does to them. */
static bool is_archive(const struct step_run *run, const char *path)
{
    const struct plan *plan = &run->job->plan;
    FOR_EACH (archive, plan->archives)
        if (text_equal(path,
                       arena_format(&run->job->arena, "%s/lib/%s", plan->prefix, archive->name)))
            return true;
    return false;
}

static void record_outputs(const struct step_run *run, const struct scan *before,
                           struct record *record)
{
    struct arena *arena = &run->job->arena;
    struct scan after = scan_trees(run);
    FOR_EACH (file, after.files) {
        const char *old = table_get(&before->stamps, file->path);
        if ((old && text_equal(old, file->stamp)) || is_archive(run, file->path))
            continue;
        struct file_state state =
            text_equal(file->stamp, STAMP_PRESENT) ? *file : file_state_now(arena, file->path);
        struct file_states *list = old ? &record->altered : &record->outputs;
        vector_push(arena, list, state);
    }
    if (!table_get(&after.stamps, run->target))
        vector_push(arena, &record->altered, file_state_now(arena, run->target));
}

/* Steps share scratch files in the build directory, so a later one's use of them is no change. */
static void excuse_scratch_files(const struct step_run *run, struct record *record)
{
    const char *product = step_product(&run->job->arena, &run->job->plan, run->step);
    struct file_states lists[] = {record->outputs, record->altered};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        FOR_EACH (file, lists[i])
            if (*file->path != '/' && !text_equal(file->path, product) &&
                !text_equal(file->path, run->target))
                *file = (struct file_state){file->path, STAMP_PRESENT, ""};
}

static void record_inputs(const struct step_run *run, const struct scan *before,
                          struct record *record)
{
    struct job *job = run->job;
    const char *directory = run->step->package->directory;
    struct words own = {0}, other = {0};
    bool has_own = false;
    struct table written = {0};
    struct file_states lists[] = {record->outputs, record->altered};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        FOR_EACH (file, lists[i]) {
            table_add(&job->arena, &written, file->path);
            if (text_ends_with(file->path, ".deps") || text_ends_with(file->path, ".o.d"))
                has_own |= depfile_read(&job->arena, file->path, directory, &own);
        }
    }
    bool has_other = depfile_read(&job->arena, STEP_DEPFILE, directory, &other);
    struct words inputs = step_inputs(run, has_own ? &own : NULL, has_other ? &other : NULL);
    FOR_EACH (input, inputs) {
        /* Only steps write to the trees at this time, so only other files can have been edited. */
        if (table_get(&before->stamps, *input) || table_get(&written, *input) ||
            !file_exists(*input))
            vector_push(&job->arena, &record->inputs, file_state_now(&job->arena, *input));
        else
            job_add_input(job, record, *input);
    }
}

static bool run_make(const struct step_run *run, const char *makefile)
{
    struct job *job = run->job;
    struct arena *arena = &job->arena;
    const char *up = package_way_up(arena, run->step->package);
    if (!tree_replace_file(STEP_MAKEFILE, span_of(makefile), &job->diagnostics))
        return false;
    struct process make =
        job_process(job, run->step->package->directory,
                    WORDS("make", "--no-builtin-rules", "--always-make", "--no-print-directory",
                          job->is_verbose ? "-r" : "--silent", "-f",
                          path_join(arena, up, STEP_MAKEFILE), STEP_GOAL));
    vector_push(arena, &make.environment,
                arena_format(arena, "MAKEFLAGS= -- %s", job->settings.overrides));
    /* gcc lists its headers there unless the recipe asks for a list. A blank would end the name. */
    const char *top = strchr(job->settings.build_tree, ' ') ? up : job->settings.build_tree;
    vector_push(arena, &make.environment,
                text_concatenate(arena, "SUNPRO_DEPENDENCIES=", top, "/" STEP_DEPFILE));
    /* Given that variable, ccache writes neither that list nor the one that the recipe asks for. */
    vector_push(arena, &make.environment, "CCACHE_DISABLE=1");
    unlink(STEP_DEPFILE);
    int status = process_run(&make, NULL);
    if (status < 0)
        return report_errno(&job->diagnostics, "run", "make");
    return status == 0 || report_error(&job->diagnostics, NOWHERE, "the step of %s for %s failed",
                                       run->step->package->name, run->target);
}

static bool owns_target(const struct step_run *run)
{
    return !words_contain(run->headers, run->target) && !is_archive(run, run->target) &&
           !words_contain(run->earlier_outputs, run->target);
}

/* Directories go after their content, and only those that the step made. */
static void remove_outputs(const struct step_run *run, const struct record *record)
{
    for (size_t i = record->outputs.count; i > 0; i--) {
        const char *path = record->outputs.at[i - 1].path;
        /* What an earlier job has begun to make since is no longer this step's. */
        if ((*path != '/' || path_is_within(path, run->job->plan.prefix)) &&
            !words_contain(run->headers, path) && !words_contain(run->earlier_outputs, path))
            remove(path);
    }
    if (owns_target(run) &&
        (*run->target != '/' || path_is_within(run->target, run->job->plan.prefix)))
        unlink(run->target);
}

struct attempt {
    const struct step_run *run;
    struct scan before;
};

static void undo(void *data)
{
    const struct attempt *attempt = data;
    struct record record = EMPTY_RECORD;
    record_outputs(attempt->run, &attempt->before, &record);
    remove_outputs(attempt->run, &record);
}

/* A step starts from what a clean build would show it, without its own earlier results. */
static bool run_afresh(const struct step_run *run, const char *makefile, const char *digest,
                       struct record *record)
{
    struct job *job = run->job;
    const char *record_path = record_of_step(&job->arena, run->step);
    remove_outputs(run, record);
    /* After a power cut, this much at least is known to be ours. */
    *record = EMPTY_RECORD;
    if (owns_target(run))
        job_add_output(job, record, run->target);
    if (!job_write_record(job, record, record_path) || !step_make_links(job, run->step))
        return false;
    if (cache_restore_step(run->cache, run->step)) {
        *record = record_read(&job->arena, record_path);
        record->command = digest;
        return job_write_record(job, record, record_path);
    }

    job_announce(job, "MAKE", run->target);
    struct attempt attempt = {run, scan_trees(run)};
    struct step_cleanup guardian = step_cleanup_start(undo, &attempt);
    bool succeeded = run_make(run, makefile);
    if (succeeded) {
        *record = EMPTY_RECORD;
        record->command = digest;
        record_outputs(run, &attempt.before, record);
        record_inputs(run, &attempt.before, record);
        excuse_scratch_files(run, record);
        succeeded = job_write_record(job, record, record_path);
    } else {
        undo(&attempt);
    }
    step_cleanup_dismiss(guardian);
    if (succeeded)
        cache_store_step(run->cache);
    return succeeded;
}

void digest_environment(struct arena *arena, struct digester *digester, const char *text)
{
    for (const char *dollar = text; (dollar = strchr(dollar, '$')); dollar++) {
        const char *start = dollar + 1 + strspn(dollar + 1, "({");
        size_t length = 0;
        while (is_name_character(start[length]))
            length++;
        const char *name = arena_copy_part(arena, start, length);
        const char *value = length ? getenv(name) : NULL;
        if (value && !strstr(text, text_concatenate(arena, "\n", name, " = ")))
            digester_add_words(digester, WORDS(name, value));
    }
}

static const char *command_digest(const struct step_run *run, const char *makefile)
{
    struct job *job = run->job;
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester, WORDS(makefile, job->settings.overrides, job->settings.tools));
    digest_environment(&job->arena, &digester, makefile);
    digest_programs(job, &digester, run->step, &(struct table){0});
    /* A copy keeps this bit, and a record does not have it. */
    FOR_EACH (path, run->declared)
        digester_add_text(&digester, access(*path, X_OK) == 0 ? "x" : "");
    /* The record has the content of those that matter. These are the names, in case one is new. */
    digester_add_words(&digester, run->declared);
    digester_add_words(&digester, run->headers);
    digester_add_words(&digester, run->archives);
    digester_add_words(&digester, run->earlier_outputs);
    return arena_copy(&job->arena, digester_finish(&digester).text);
}

/* The steps in between may need the file as this one leaves it. */
static bool has_lost_scratch_file(const struct step_run *run, const struct record *record)
{
    FOR_EACH (output, record->outputs)
        if (words_contain(run->overwritten, output->path))
            return !cache_has_restored(record);
    return false;
}

/* Its argument is the step's number. */
bool job_step(struct job *job, struct words arguments)
{
    size_t index;
    if (!job_find_index(job, arguments.at[0], job->plan.steps.count, &index))
        return false;
    struct step_run run = {
        .job = job, .cache = cache_open(job), .step = &job->plan.steps.at[index]};
    cache_before_step(run.cache, run.step);
    run.target = step_target(&job->arena, &job->plan, run.step);
    step_find_surroundings(&run);
    const char *makefile = step_makefile(job, run.step);
    const char *digest = command_digest(&run, makefile);
    const char *record_path = record_of_step(&job->arena, run.step);

    struct record record = record_read(&job->arena, record_path);
    if (!has_lost_scratch_file(&run, &record) && job_is_done(job, &record, digest))
        return job_write_record(job, &record, record_path);
    if (cache_sign_step(run.cache, run.step))
        return true;
    struct words aside = step_put_aside(&run);
    bool succeeded = run_afresh(&run, makefile, digest, &record);
    step_put_back(&run, aside);
    return succeeded;
}
