/*
 * Running shell commands side by side. They go into a makefile or a Ninja file of their own, in
 * which none depends on another. Each prints a marked line when it starts and when it ends.
 */
#include "builder/jobs/jobs.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>

#define BATCH_FILE STATE_DIRECTORY "/batch"
#define MARK "\x1f"
/* Ninja shows a command that has failed, so the commands must not hold the mark itself. */
#define MARK_VARIABLE "CDLKIT_MARK"

enum { STARTED = 's', SUCCEEDED = 'd', FAILED = 'f' };

struct runner {
    struct build *build;
    struct batch batch;
    batch_receiver *receive;
    bool all_received;
};

int build_watch(struct build *build, struct process *process, stream_receiver *receive, void *data)
{
    int status = process_run_lines(process, receive, data);
    if (status < 0)
        report_error(build->diagnostics, NOWHERE, "cannot run %s: %s", process->command.at[0],
                     strerror(errno));
    return status;
}

static void pass_on(void *build, bool is_error, const char *line)
{
    /* This names a makefile of ours, and the build's own message follows. */
    if (!is_error || !strstr(line, "*** [") || !strstr(line, "cdlkit.goal]"))
        build_tell(build, is_error ? EVENT_ERRORS : EVENT_OUTPUT, line);
}

bool build_run_process(struct build *build, struct process *process)
{
    process->has_terminal = build->request->is_on_terminal;
    int status = build_watch(build, process, pass_on, build);
    files_tick(build->state);
    return status == 0;
}

static const char *shown_command(struct arena *arena, const struct batch_item *item)
{
    return text_concatenate(arena, "cd ", shell_join(arena, WORDS(item->directory)), " && ",
                            item->command);
}

/* Make and Ninja both write a dollar as two. */
static void print_item(struct arena *arena, const struct batch_item *item, size_t index,
                       struct buffer *out)
{
    static const char mark[] = "echo \"$${" MARK_VARIABLE "}";
    const char *command = make_literal(arena, shown_command(arena, item));
    buffer_format(out, "%s%c%zu\"; if %s; then %s%c%zu\"; else %s%c%zu\"; exit 1; fi\n", mark,
                  STARTED, index, text_replace(arena, command, "\n", " "), mark, SUCCEEDED, index,
                  mark, FAILED, index);
}

static void take_mark(struct runner *runner, char kind, const struct batch_item *item)
{
    struct build *build = runner->build;
    if (kind == STARTED) {
        if (item->action) {
            build_announce(build, item->action, item->subject);
            build_tell(build, EVENT_COMMAND, shown_command(build->arena, item));
        }
        return;
    }
    if (kind == FAILED && !build->request->is_verbose)
        build_tell(build, EVENT_ERRORS,
                   text_concatenate(build->arena,
                                    "This command failed: ", shown_command(build->arena, item)));
    files_tick(build->state);
    runner->all_received &= runner->receive(build, item, kind == SUCCEEDED);
    build_tell(build, EVENT_PROGRESS, "");
}

/* What make and Ninja say of a failure only repeats what the build says better. */
static bool is_tools_own(const char *line)
{
    return strstr(line, MARK_VARIABLE) || text_starts_with(line, "FAILED: " BATCH_FILE) ||
           strstr(line, "*** [" BATCH_FILE) || text_starts_with(line, "ninja: build stopped") ||
           (text_starts_with(line, "make") &&
            (strstr(line, "cdlkit.goal") || strstr(line, ": *** ")));
}

static void take_line(void *data, bool is_error, const char *line)
{
    struct runner *runner = data;
    /* A tool may leave a line unfinished just before a mark. */
    const char *mark = strstr(line, MARK);
    if (mark != line && !is_tools_own(line))
        build_tell(runner->build, is_error ? EVENT_ERRORS : EVENT_OUTPUT,
                   mark ? arena_copy_part(runner->build->arena, line, (size_t)(mark - line))
                        : line);
    if (!mark || !mark[1] || !is_digit(mark[2]))
        return;
    size_t index = strtoul(mark + 2, NULL, 10);
    if (index < runner->batch.count)
        take_mark(runner, mark[1], &runner->batch.at[index]);
}

static unsigned count_jobs(const struct build_request *request)
{
    cpu_set_t usable;
    if (request->jobs)
        return request->jobs;
    return sched_getaffinity(0, sizeof usable, &usable) == 0 ? (unsigned)CPU_COUNT(&usable) : 1;
}

void add_job_options(struct build *build, struct process *make)
{
    const struct build_request *request = build->request;
    struct arena *arena = build->arena;
    if (!request->job_options.count) {
        vector_push(arena, &make->command, arena_format(arena, "-j%u", count_jobs(request)));
        return;
    }
    /* On the command line, -j would make it leave the jobserver. */
    FOR_EACH (change, make->environment)
        if (text_equal(*change, "MAKEFLAGS"))
            *change = text_concatenate(arena,
                                       "MAKEFLAGS= ", words_join(arena, request->job_options, " "));
}

static void prepare_make(struct build *build, struct batch batch, struct process *tool,
                         struct buffer *text)
{
    struct arena *arena = build->arena;
    words_append(arena, &tool->command,
                 WORDS("make", "-rR", "--no-print-directory", "-f" BATCH_FILE,
                       build->request->keep_going ? "-k" : "-S"));
    add_job_options(build, tool);
    buffer_add(text, "cdlkit.goal:\n");
    for (size_t i = 0; i < batch.count; i++) {
        buffer_format(text, ".PHONY: job%zu\ncdlkit.goal: job%zu\njob%zu:\n\t@", i, i, i);
        print_item(arena, &batch.at[i], i, text);
    }
}

static void prepare_ninja(struct build *build, struct batch batch, struct process *tool,
                          struct buffer *text)
{
    struct arena *arena = build->arena;
    words_append(arena, &tool->command,
                 WORDS("ninja", "-f" BATCH_FILE,
                       arena_format(arena, "-j%u", count_jobs(build->request)),
                       build->request->keep_going ? "-k0" : "-k1"));
    vector_push(arena, &tool->environment, "NINJA_STATUS=" MARK " ");
    buffer_add(text,
               "builddir = " BATCH_FILE "-log\nrule job\n  command = $run\n  description = job\n");
    for (size_t i = 0; i < batch.count; i++) {
        buffer_format(text, "build " BATCH_FILE "-%zu: job\n  run = ", i);
        print_item(arena, &batch.at[i], i, text);
    }
}

bool batch_run(struct build *build, struct batch batch, batch_receiver *receive)
{
    struct arena *arena = build->arena;
    struct runner runner = {build, batch, receive, true};
    struct process tool = {.environment = settings_environment(build, NULL), .input = STREAM_NULL};
    words_append(arena, &tool.environment,
                 WORDS("MAKEFLAGS", "MFLAGS", "MAKEFILES", "CDPATH", MARK_VARIABLE "=" MARK,
                       text_concatenate(arena, "PWD=", build->plan->build_tree)));
    if (!batch.count)
        return true;
    struct buffer text = {0};
    (build->plan->generator == GENERATOR_NINJA ? prepare_ninja : prepare_make)(build, batch, &tool,
                                                                               &text);
    bool is_written = file_replace(BATCH_FILE, buffer_span(&text), REGENERABLE);
    buffer_free(&text);
    if (!is_written)
        return report_errno(build->diagnostics, "write", BATCH_FILE);
    tool.has_terminal = build->request->is_on_terminal;
    int status = build_watch(build, &tool, take_line, &runner);
    files_tick(build->state);
    return status == 0 && runner.all_received;
}
