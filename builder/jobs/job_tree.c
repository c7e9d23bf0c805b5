/* The jobs that look after the build tree as a whole. */
#include "builder/jobs/job.h"

#include <stdio.h>
#include <unistd.h>

#include "builder/inputs/reach.h"
#include "builder/jobs/step_cleanup.h"
#include "support/path.h"
#include "support/subtree.h"

bool job_refresh(struct job *job, struct words arguments)
{
    (void)arguments;
    struct arena *arena = &job->arena;
    step_cleanup_await();
    struct record record = record_read(arena, TREE_RECORD);
    if (text_equal(record.command, path_absolute(arena, ".")) &&
        record_is_untouched(arena, &record, NULL))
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
