#include "builder/jobs/job.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "admin/report/messages.h"
#include "builder/cache/hooks.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"

enum { NEEDS_PLAN = 1, NEEDS_SETTINGS = 2 };

static const struct job_kind {
    const char *name;
    job_function *run;
    size_t fewest_arguments;
    unsigned needs;
} kinds[] = {
    {"refresh", job_refresh, 0, 0},
    {"clean", job_clean, 0, NEEDS_PLAN},
    {"check", job_check, 1, NEEDS_PLAN},
    {"headers", job_headers, 1, NEEDS_PLAN},
    {"prepare", job_prepare, 1, NEEDS_PLAN},
    {"step", job_step, 1, NEEDS_PLAN | NEEDS_SETTINGS},
    {"survey", job_survey, 1, NEEDS_PLAN | NEEDS_SETTINGS},
    {"compile", job_compile, 6, NEEDS_SETTINGS},
    {"archive", job_archive, 2, NEEDS_PLAN | NEEDS_SETTINGS},
    {"conclude", job_conclude, 0, NEEDS_PLAN | NEEDS_SETTINGS},
    {"link", job_link, 3, NEEDS_SETTINGS},
    {"share", job_share, 0, NEEDS_PLAN | NEEDS_SETTINGS},
};

static bool report_mismatch(struct job *job)
{
    report_error(&job->diagnostics, NOWHERE,
                 "this build tree is damaged, or comes from another version of ecosconfig");
    return report_hint(&job->diagnostics, "run `ecosconfig tree` again");
}

static bool load(struct job *job, unsigned needs)
{
    if ((needs & NEEDS_PLAN && !plan_load(&job->plan, ".")) ||
        (needs & NEEDS_SETTINGS && !settings_load(&job->settings, &job->arena)))
        return false;
    if (needs & NEEDS_SETTINGS)
        job->plan.prefix = job->settings.prefix;
    return true;
}

static bool dispatch(struct job *job, int count, char **words)
{
    job->is_silent = count > 0 && text_equal(words[0], "--silent");
    int next = job->is_silent;
    const char *marker = NULL;
    if (next + 1 < count && text_equal(words[next], "--marker")) {
        marker = words[next + 1];
        next += 2;
    }
    struct words arguments = {0};
    for (int i = next + 1; i < count; i++)
        vector_push(&job->arena, &arguments, words[i]);
    for (const struct job_kind *kind = kinds; next < count && kind < kinds + COUNT_OF(kinds);
         kind++)
        if (text_equal(words[next], kind->name) && arguments.count >= kind->fewest_arguments &&
            load(job, kind->needs))
            return kind->run(job, arguments) && (!marker || marker_write(marker) ||
                                                 report_errno(&job->diagnostics, "write", marker));
    return report_mismatch(job);
}

/* Make puts its one-letter flags in the first word. */
static bool make_is_silent(void)
{
    const char *flags = getenv("MAKEFLAGS");
    return flags && *flags != '-' && memchr(flags, 's', strcspn(flags, " "));
}

int job_main(int count, char **words)
{
    const char *verbose = getenv("V");
    struct job job = {.diagnostics = messages_to_stderr("ecosconfig"),
                      .is_verbose = verbose && text_equal(verbose, "1")};
    clock_gettime(CLOCK_REALTIME, &job.start);
    bool succeeded = dispatch(&job, count, words);
    plan_free(&job.plan);
    arena_free(&job.arena);
    return messages_exit_status(&job.diagnostics, succeeded);
}

void job_event(enum event event, const char *text)
{
    if (getenv(EVENTS_VARIABLE))
        printf(EVENT_MARK "%c%s\n", event, text);
}

void job_announce(struct job *job, const char *action, const char *subject)
{
    const char *line = arena_format(&job->arena, "%-6s %s", action, subject);
    if (getenv(EVENTS_VARIABLE))
        job_event(EVENT_STARTED, line);
    else if (!job->is_silent && !job->is_verbose && !make_is_silent())
        puts(line);
}

struct process job_process(struct job *job, const char *directory, struct words command)
{
    struct process process = {.command = command, .directory = directory};
    /* Compilers take the directory for their debug information from here. */
    vector_push(&job->arena, &process.environment,
                arena_format(&job->arena, "PWD=%s/%s", job->settings.build_tree, directory));
    return process;
}

bool job_run(struct job *job, const char *directory, struct words command)
{
    const char *line =
        arena_format(&job->arena, "cd %s && %s", shell_join(&job->arena, WORDS(directory)),
                     shell_join(&job->arena, command));
    if (job->is_verbose)
        puts(line);
    struct process process = job_process(job, directory, command);
    int status = process_run(&process, NULL);
    if (status < 0)
        return report_error(&job->diagnostics, NOWHERE, "cannot run %s: %s", command.at[0],
                            strerror(errno));
    if (status > 0 && !job->is_verbose)
        fprintf(stderr, "This command failed: %s\n", line);
    return status == 0;
}

const char *job_command_digest(struct job *job, const char *tool, struct words command)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_text(&digester, tool);
    digester_add_words(&digester, command);
    return arena_copy(&job->arena, digester_finish(&digester).text);
}

/* A time in the future tells of a skewed clock, not of a change. */
static bool changed_since_start(const struct job *job, const char *path)
{
    struct stat status;
    struct timespec now;
    return stat(path, &status) != 0 ||
           (time_is_later(status.st_ctim, job->start) && clock_gettime(CLOCK_REALTIME, &now) == 0 &&
            !time_is_later(status.st_ctim, now));
}

void job_add_input(struct job *job, struct record *record, const char *path)
{
    struct file_state state = file_state_now(&job->arena, path);
    if (changed_since_start(job, path))
        state = (struct file_state){path, STAMP_UNKNOWN, ""};
    vector_push(&job->arena, &record->inputs, state);
}

void job_add_output(struct job *job, struct record *record, const char *path)
{
    vector_push(&job->arena, &record->outputs, file_state_now(&job->arena, path));
}

bool job_write_record(struct job *job, struct record *record, const char *path)
{
    record->context = job->settings.context ? job->settings.context : "";
    return record_write(record, path) || report_errno(&job->diagnostics, "write", path);
}

bool job_is_done(struct job *job, struct record *record, const char *command)
{
    if (cache_has_restored(record))
        record->command = command;
    return text_equal(record->command, command) && record_holds(&job->arena, record);
}

bool name_is_bookkeeping(const char *name)
{
    return words_contain(WORDS(".git", ".hg", ".svn", "CVS", STATE_DIRECTORY), name);
}

bool job_find_index(struct job *job, const char *number, size_t count, size_t *index)
{
    *index = strtoul(number, NULL, 10) - 1;
    return *index < count || report_mismatch(job);
}

static bool have_same_content(const char *a, const char *b)
{
    struct stat first, second;
    struct digest first_digest, second_digest;
    return stat(b, &second) == 0 && stat(a, &first) == 0 && first.st_size == second.st_size &&
           first.st_mode == second.st_mode && digest_file(DIGEST_SHA256, a, &first_digest) &&
           digest_file(DIGEST_SHA256, b, &second_digest) &&
           text_equal(first_digest.text, second_digest.text);
}

static bool move_file(const char *from, const char *to)
{
    if (rename(from, to) == 0)
        return true;
    struct buffer content = {0};
    struct stat status;
    bool moved = errno == EXDEV && stat(from, &status) == 0 && file_read(from, &content) &&
                 file_replace(to, buffer_span(&content), REGENERABLE) &&
                 chmod(to, status.st_mode & 0777) == 0 && unlink(from) == 0;
    buffer_free(&content);
    return moved;
}

bool job_install(struct job *job, const char *finished, const char *destination)
{
    if (have_same_content(finished, destination))
        return unlink(finished) == 0 || report_errno(&job->diagnostics, "remove", finished);
    return move_file(finished, destination) ||
           (errno == ENOENT && directory_make(path_directory(&job->arena, destination)) &&
            move_file(finished, destination)) ||
           report_errno(&job->diagnostics, "write", destination);
}
