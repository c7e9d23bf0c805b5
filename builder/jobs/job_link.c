/* The jobs that combine objects: into an archive, or into a test program. */
#include "builder/jobs/job.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/inputs/tool_flags.h"
#include "support/files.h"
#include "support/path.h"

/* One call makes the archive from nothing. Only so do two members of one name both survive. */
static bool make_archive(struct job *job, const struct plan_archive *archive, struct words command,
                         const char *unfinished, struct record *record)
{
    const char *path = arena_format(&job->arena, "%s/lib/%s", job->plan.prefix, archive->name);
    job_announce(job, "AR", archive->name);
    unlink(unfinished);
    if (!job_run(job, ".", command) || !job_install(job, unfinished, path))
        return false;
    FOR_EACH (member, archive->members)
        job_add_input(job, record, *member);
    job_add_output(job, record, path);
    return true;
}

/* Arguments: the archive's number, then the archiver's words. */
bool job_archive(struct job *job, struct words arguments)
{
    struct arena *arena = &job->arena;
    size_t index;
    if (!job_find_index(job, arguments.at[0], job->plan.archives.count, &index))
        return false;
    const struct plan_archive *archive = &job->plan.archives.at[index];
    const char *record_path = record_of_archive(arena, archive->name);
    const char *unfinished = arena_format(arena, "%s.a", record_path);

    struct words command = arguments;
    vector_remove(&command, 0);
    vector_push(arena, &command, job->settings.archiver_mode);
    vector_push(arena, &command, unfinished);
    FOR_EACH (member, archive->members)
        vector_push(arena, &command, *member);
    const char *digest = job_command_digest(
        job, path_join(arena, job->settings.archiver, job->plan.prefix), command);

    struct record record = record_read(arena, record_path);
    if (!job_is_done(job, &record, digest)) {
        record = EMPTY_RECORD;
        record.command = digest;
        if (!make_archive(job, archive, command, unfinished, &record))
            return false;
    }
    return job_write_record(job, &record, record_path);
}

/* The linker script decides which of the install tree's libraries it reads. */
static void add_link_inputs(struct job *job, struct record *record, const char *directory,
                            struct words command)
{
    struct arena *arena = &job->arena;
    const char *libraries = path_join(arena, job->settings.prefix, "lib");
    struct words files = flags_files(arena, directory, flags_unfold(arena, directory, command));
    FOR_EACH (file, files)
        if (!text_equal(path_directory(arena, *file), libraries))
            job_add_input(job, record, *file);
    struct directory_entries entries;
    directory_list(arena, libraries, &entries);
    job_add_input(job, record, libraries);
    FOR_EACH (entry, entries)
        job_add_input(job, record, path_join(arena, libraries, entry->name));
}

static bool link_program(struct job *job, const char *directory, const char *program,
                         struct words command)
{
    job_announce(job, "LINK", program + strlen(job->settings.prefix) + 1);
    unlink(program);
    const char *parent = path_directory(&job->arena, program);
    if (!directory_make(parent))
        return report_errno(&job->diagnostics, "create", parent);
    if (job_run(job, directory, command))
        return true;
    unlink(program);
    return false;
}

/* Arguments: the package's directory, the test's name, then the command. */
bool job_link(struct job *job, struct words arguments)
{
    struct arena *arena = &job->arena;
    const char *directory = arguments.at[0];
    const char *name = path_join(arena, directory, arguments.at[1]);
    struct words command = {arguments.at + 2, arguments.count - 2, 0};
    const char *object = arena_format(arena, "%s.o", name);
    const char *bare = text_concatenate(arena, job->settings.prefix, "/tests/", name);
    const char *program = text_concatenate(arena, bare, job->settings.program_suffix);
    FOR_EACH (word, command)
        if (text_equal(path_tidy(arena, *word), bare))
            *word = program;
    const char *record_path = record_of_program(arena, object);
    const char *digest = job_command_digest(job, job->settings.compiler, command);

    struct record record = record_read(arena, record_path);
    if (!job_is_done(job, &record, digest)) {
        /* It may have had another suffix. */
        FOR_EACH (old, record.outputs)
            if (path_is_within(old->path, job->settings.prefix))
                unlink(old->path);
        if (!link_program(job, directory, program, command)) {
            const char *ignore = getenv("IGNORE_LINK_ERRORS");
            return ignore && *ignore;
        }
        record = EMPTY_RECORD;
        record.command = digest;
        add_link_inputs(job, &record, directory, command);
        job_add_output(job, &record, program);
    }
    return job_write_record(job, &record, record_path);
}
