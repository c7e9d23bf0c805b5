/* The jobs that tell the build tool which others it need not even start. */
#include "builder/jobs/step.h"

#include "builder/cache/hooks.h"
#include "support/files.h"
#include "support/path.h"

struct repository_index {
    struct job *job;
    struct table stamps;
    struct arena scratch;
    size_t due;
};

/* `source` is what the record's first input has to be, or NULL. */
static bool is_settled(struct repository_index *survey, const char *path, const char *source)
{
    struct record record = record_read(&survey->scratch, path);
    return text_equal(record.context, survey->job->settings.context) &&
           (!source || (record.inputs.count && text_equal(record.inputs.at[0].path, source))) &&
           record_is_untouched(&survey->job->arena, &record, &survey->stamps);
}

static bool survey_object(struct repository_index *survey,
                          const struct plan_compilation *compilation, bool is_test)
{
    struct arena *arena = &survey->scratch;
    const struct plan_package *package = compilation->package;
    const char *object = compilation_object(arena, compilation);
    const char *record = record_of_object(arena, object);
    const char *source =
        path_join(arena, compilation->is_generated ? package->directory : package->sources,
                  compilation->source);
    bool settled = is_settled(survey, record, source) &&
                   (!is_test || is_settled(survey, record_of_program(arena, object), NULL));
    survey->due += !settled;
    bool surveyed = settled || record_mark_due(record, object) ||
                    report_errno(&survey->job->diagnostics, "write", record);
    arena_free(arena);
    return surveyed;
}

/* Has the build tool run each compile job that may have work. This one process saves hundreds. */
bool job_survey(struct job *job, struct words arguments)
{
    struct repository_index survey = {.job = job};
    bool surveyed = true;
    if (text_equal(arguments.at[0], "libraries") && cache_before_compiling(cache_open(job)))
        return true;
    if (text_equal(arguments.at[0], "tests"))
        FOR_EACH (test, job->plan.tests)
            surveyed = surveyed && survey_object(&survey, &test->compilation, true);
    else
        FOR_EACH (compilation, job->plan.compilations)
            surveyed = surveyed && survey_object(&survey, compilation, false);
    job_event(EVENT_DUE, arena_format(&job->arena, "%zu", survey.due));
    return surveyed;
}

/* Steps can refer to the environment and run any program, which no other part of the context
 * covers. */
static const char *build_digest(struct job *job)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    struct table programs = {0};
    FOR_EACH (step, job->plan.steps) {
        digest_programs(job, &digester, step, &programs);
        digest_environment(&job->arena, &digester, step->target);
        digest_environment(&job->arena, &digester, step->prerequisites);
        FOR_EACH (line, step->recipe)
            digest_environment(&job->arena, &digester, *line);
    }
    return arena_copy(&job->arena, digester_finish(&digester).text);
}

/* Takes the same arguments as `prepare`. If all is as the last build left it, no phase runs. */
bool job_check(struct job *job, struct words arguments)
{
    struct record record = record_read(&job->arena, BUILD_RECORD);
    job->settings = settings_make(&job->arena, &job->plan, arguments);
    if (text_equal(record.command, build_digest(job)) &&
        text_equal(record.context, job->settings.context) &&
        record_is_untouched(&job->arena, &record, NULL) && !cache_sees_changes(job))
        return true;
    return record_mark_due(BUILD_RECORD, "") ||
           report_errno(&job->diagnostics, "write", BUILD_RECORD);
}

struct summary {
    struct job *job;
    struct record record;
    struct table stamps;
    struct table absent;
    bool is_whole;
};

/* Where two jobs saw a file differently, both stamps are kept, and one of them will not match. */
static void add_state(struct summary *summary, struct file_state state)
{
    struct arena *arena = &summary->job->arena;
    const char *known = table_get(&summary->stamps, state.path);
    if (known && text_equal(known, state.stamp))
        return;
    state = (struct file_state){arena_copy(arena, state.path), arena_copy(arena, state.stamp), ""};
    table_put(arena, &summary->stamps, state.path, state.stamp);
    vector_push(arena, &summary->record.inputs, state);
}

static void add_directory(struct summary *summary, const char *path)
{
    const char *known = table_get(&summary->stamps, path);
    if (!known || text_equal(known, STAMP_PRESENT))
        add_state(summary, file_state_stamped(&summary->job->arena, path));
}

/* Thousands of files must stay absent. The stamps of their few directories vouch for that. */
static void add_absence(struct summary *summary, struct arena *scratch, const char *path)
{
    if (table_get(&summary->absent, path))
        return;
    table_add(&summary->job->arena, &summary->absent, arena_copy(&summary->job->arena, path));
    add_directory(summary, path_directory(scratch, path));
    summary->is_whole &= !file_exists(path);
}

static void add_record(struct summary *summary, const char *path)
{
    struct arena scratch = {0};
    struct record record = record_read(&scratch, path);
    summary->is_whole &= *record.command != '\0';
    struct file_states lists[] = {record.inputs, record.outputs, record.altered};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        FOR_EACH (state, lists[i])
            if (text_equal(state->stamp, STAMP_ABSENT))
                add_absence(summary, &scratch, state->path);
            else
                add_state(summary, *state);
    arena_free(&scratch);
}

static void add_step(struct summary *summary, const struct plan_step *step)
{
    struct arena *arena = &summary->job->arena;
    struct step_run run = {.job = summary->job, .step = step};
    add_record(summary, record_of_step(arena, step));
    step_find_declared(&run);
    /* A prerequisite may appear there. No single directory tells of a pattern across several. */
    FOR_EACH (directory, run.searched) {
        summary->is_whole &= !strpbrk(*directory, "*?[");
        add_directory(summary, *directory);
    }
}

/* Sums up the records of a finished build, for the next `check`. */
bool job_conclude(struct job *job, struct words arguments)
{
    (void)arguments;
    struct arena *arena = &job->arena;
    const struct plan *plan = &job->plan;
    struct summary summary = {.job = job, .record = EMPTY_RECORD, .is_whole = true};
    add_state(&summary, file_state_stamped(arena, PLAN_FILE));
    add_state(&summary, file_state_stamped(arena, SETTINGS_FILE));
    add_state(&summary,
              file_state_stamped(arena, path_join(arena, plan->prefix, APPLICATION_SETTINGS_FILE)));
    add_record(&summary, EXPORTS_RECORD);
    FOR_EACH (step, plan->steps)
        add_step(&summary, step);
    FOR_EACH (compilation, plan->compilations)
        add_record(&summary, record_of_object(arena, compilation_object(arena, compilation)));
    FOR_EACH (archive, plan->archives)
        add_record(&summary, record_of_archive(arena, archive->name));
    summary.record.command = summary.is_whole ? build_digest(job) : "";
    return job_write_record(job, &summary.record, BUILD_RECORD);
}
