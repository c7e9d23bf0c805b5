/* The jobs that a build starts with: exporting the headers, and writing ecos.mak. */
#include "builder/jobs/job.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "builder/cache/hooks.h"
#include "builder/generate/tree.h"
#include "builder/plan/make_text.h"
#include "support/path.h"
#include "support/subtree.h"

#define UNFINISHED_COPY STATE_DIRECTORY "/header.new"

/* The copy is writable, and executable if the source is. */
static bool copy_header(struct job *job, const char *source, const char *destination)
{
    struct stat status;
    int from = open(source, O_RDONLY | O_CLOEXEC);
    if (from < 0)
        return report_errno(&job->diagnostics, "export", source);
    mode_t mode = 0666 | (fstat(from, &status) == 0 ? status.st_mode & 0111 : 0);
    int to = open(UNFINISHED_COPY, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    bool copied = to >= 0 && file_close_after(to, file_copy_rest(from, to));
    if (file_close_after(from, copied))
        return job_install(job, UNFINISHED_COPY, destination);
    report_errno(&job->diagnostics, "copy", source);
    unlink(UNFINISHED_COPY);
    return false;
}

/* The record pairs each source with its copy. A copy is made unless both are as recorded. */
static bool export_header(struct job *job, const struct record *old, struct record *record,
                          const char *source, const char *destination)
{
    struct arena *arena = &job->arena;
    size_t i = record->inputs.count;
    struct file_state from = file_state_stamped(arena, source);
    struct file_state to = file_state_stamped(arena, destination);
    bool exported = i < old->inputs.count && i < old->outputs.count &&
                    text_equal(old->inputs.at[i].stamp, from.stamp) &&
                    text_equal(old->outputs.at[i].stamp, to.stamp);
    if (!exported) {
        exported = copy_header(job, source, destination);
        to = file_state_stamped(arena, destination);
    }
    if (!exported)
        to.stamp = STAMP_UNKNOWN;
    vector_push(arena, &record->inputs, from);
    vector_push(arena, &record->outputs, to);
    return exported;
}

bool job_headers(struct job *job, struct words arguments)
{
    struct arena *arena = &job->arena;
    const char *prefix = path_tidy(arena, arguments.at[0]);
    if (*prefix != '/')
        return report_error(&job->diagnostics, NOWHERE, "PREFIX must be an absolute path");
    struct record old = record_read(arena, EXPORTS_RECORD);
    struct record record = EMPTY_RECORD;
    bool exported = true;
    unlink(UNFINISHED_COPY);
    FOR_EACH (export, job->plan.exports)
        exported &= export_header(job, &old, &record, export->source,
                                  path_join(arena, prefix, export->destination));
    if (!text_equal(prefix, job->plan.prefix)) {
        FOR_EACH (file, job->plan.files)
            exported &=
                export_header(job, &old, &record, path_join(arena, job->plan.prefix, file->path),
                              path_join(arena, prefix, file->path));
        directory_make(path_join(arena, prefix, "lib"));
    }
    record.command = exported ? prefix : "";
    return job_write_record(job, &record, EXPORTS_RECORD) && exported;
}

static bool write_application_settings(struct job *job, struct words variables)
{
    static const char *const names[] = {"GLOBAL_CFLAGS", "GLOBAL_LDFLAGS", "COMMAND_PREFIX"};
    struct arena *arena = &job->arena;
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        make_print_assignment(&text, arena_format(arena, "ECOS_%s", names[i]), "=",
                              make_literal(arena, variable_value(variables, names[i])));
    bool written =
        tree_replace_file(path_join(arena, job->settings.prefix, APPLICATION_SETTINGS_FILE),
                          buffer_span(&text), &job->diagnostics);
    buffer_free(&text);
    return written;
}

bool job_prepare(struct job *job, struct words arguments)
{
    job->settings = settings_make(&job->arena, &job->plan, arguments);
    settings_probe(&job->settings, &job->arena, &job->plan, arguments, cache_open(job));
    return settings_save(&job->settings, &job->diagnostics) &&
           write_application_settings(job, arguments);
}
