/* The jobs that look after the build tree as a whole. */
#include "admin/build/job.h"

#include <stdio.h>
#include <unistd.h>

#include "admin/build/reach.h"
#include "support/path.h"
#include "support/subtree.h"

bool job_refresh(struct job *job, struct words arguments)
{
    (void)arguments;
    struct arena *arena = &job->arena;
    struct record record = record_read(arena, TREE_RECORD);
    if (text_equal(record.command, path_absolute(arena, ".")) &&
        record_is_untouched(arena, &record, &(struct table){0}))
        return true;
    const char *program = path_of_program(arena);
    if (!plan_load(&job->plan, ".")) {
        report_error(&job->diagnostics, IN_FILE(PLAN_FILE), "cannot tell how this tree was made");
        return report_hint(&job->diagnostics, "run `ecosconfig tree` again");
    }
    struct process tree = {0};
    vector_push(arena, &tree.command, program ? program : job->plan.program);
    FOR_EACH (qualifier, job->plan.qualifiers)
        vector_push(arena, &tree.command, *qualifier);
    vector_push(arena, &tree.command, "tree");
    job_announce(job, "TREE", job->plan.build_tree);
    if (job->is_verbose)
        puts(shell_join(arena, tree.command));
    int status = process_run(&tree, NULL);
    return status == 0 ||
           (status < 0 && report_errno(&job->diagnostics, "run", tree.command.at[0]));
}

static enum walk remove_unless_makefile(void *data, const struct subtree_entry *entry)
{
    (void)data;
    if (text_equal(entry->name, "makefile"))
        return WALK_PAST;
    return subtree_remove(entry->path) ? WALK_PAST : WALK_FAILED;
}

/* With an argument, it cleans only the package that has this directory. */
bool job_clean(struct job *job, struct words arguments)
{
    FOR_EACH (package, job->plan.packages) {
        const char *directory = (*package)->directory;
        if ((arguments.count && !text_equal(directory, arguments.at[0])) || !file_exists(directory))
            continue;
        if (!subtree_walk(directory, remove_unless_makefile, NULL))
            return report_errno(&job->diagnostics, "clean", directory);
    }
    return arguments.count || subtree_remove(SNAPSHOT_DIRECTORY) ||
           report_errno(&job->diagnostics, "remove", SNAPSHOT_DIRECTORY);
}

struct survey {
    struct job *job;
    struct table stamps;
    struct arena scratch;
    size_t due;
};

/* `source` is what the record's first input has to be, or NULL. */
static bool is_settled(struct survey *survey, const char *path, const char *source)
{
    struct record record = record_read(&survey->scratch, path);
    return text_equal(record.context, survey->job->settings.context) &&
           (!source || (record.inputs.count && text_equal(record.inputs.at[0].path, source))) &&
           record_is_untouched(&survey->job->arena, &record, &survey->stamps);
}

static bool survey_object(struct survey *survey, const struct plan_compilation *compilation,
                          bool is_test)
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
    struct survey survey = {.job = job};
    bool surveyed = true;
    if (text_equal(arguments.at[0], "tests"))
        FOR_EACH (test, job->plan.tests)
            surveyed = surveyed && survey_object(&survey, &test->compilation, true);
    else
        FOR_EACH (compilation, job->plan.compilations)
            surveyed = surveyed && survey_object(&survey, compilation, false);
    job_event(EVENT_DUE, arena_format(&job->arena, "%zu", survey.due));
    return surveyed;
}
