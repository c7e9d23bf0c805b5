/* run, debug and flash: each builds a project's program, and hands it to another tool. */
#include "admin/ecosconfig/project/project.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "admin/ecosconfig/tree/tree.h"
#include "builder/generate/tool_settings.h"
#include "builder/run/debug_session.h"
#include "builder/run/launch.h"
#include "builder/run/supervise.h"
#include "cdl/project/runners.h"
#include "support/path.h"

static const struct flag timeout_flag = {
    "timeout", "NUMBER", .summary = "stop the program after so many seconds, with the status 124"};

/* The status is that of timeout(1), and the port that of QEMU's -s. */
enum { STATUS_TIMED_OUT = 124, USUAL_GDB_PORT = 1234, OUTPUT_KEPT = 16 << 20 };

/* The last line of that kind, unless it is empty and so cancels an earlier one. */
static const struct project_line *find_command(const struct context *context, enum line_kind kind)
{
    const struct project_line *line = lines_last(workspace_lines(&context->workspace), kind);
    return line && *line->words.at[0] ? line : NULL;
}

/* Yields false. */
static bool hint_missing_command(struct context *context, enum line_kind kind)
{
    struct repository *repository = context->workspace.repository;
    const char *target = context->config->target;
    struct project_lines lines;
    if (!runners_find(&context->arena, repository, repository_find_target(repository, target),
                      &lines) ||
        !lines_last(lines, kind))
        return report_hint(&context->diagnostics,
                           "write a line `%s {COMMAND}`, in which {} stands for the program",
                           line_keyword(kind));
    struct buffer block = {0};
    runners_print(&block, target, runners_essentials(lines));
    report_hint(&context->diagnostics, "to use an emulator, add this to " PROJECT_FILE ":");
    struct words texts =
        words_split_at(&context->arena, buffer_finish(&block, &context->arena), '\n');
    for (size_t i = 0; i + 1 < texts.count; i++)
        report_hint(&context->diagnostics, "%s", texts.at[i]);
    return false;
}

static bool reject_missing_command(struct context *context, enum line_kind kind)
{
    report_error(&context->diagnostics, IN_FILE(context->workspace.path),
                 "the project has no `%s` for the target %s", line_keyword(kind),
                 context->config->target);
    return hint_missing_command(context, kind);
}

/* The build's own lines go to standard error, so that the output is the program's alone. */
static const char *build_quietly(struct context *context, struct words operands, struct plan *plan)
{
    fflush(stdout);
    int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    const char *program =
        context_build_program(context, operands.count ? operands.at[0] : NULL, plan);
    fflush(stdout);
    dup2(output, STDOUT_FILENO);
    close(output);
    host_tools_enter_path(&context->arena, plan);
    if (program && context->json)
        json_put_text(context->json, "program", program);
    return program;
}

static bool end_with(struct context *context, int status)
{
    if (context->json)
        json_put_number(context->json, "status", status);
    context->exit_status = status;
    return status == 0;
}

struct launch {
    struct context *context;
    struct words command;
    struct buffer output;
};

static bool reject_launch(const struct launch *launch)
{
    struct context *context = launch->context;
    int cause = errno;
    report_error(&context->diagnostics, NOWHERE, "%s",
                 why_not_started(&context->arena, launch->command.at[0], cause));
    return cause == ENOEXEC && hint_missing_command(context, LINE_RUNNER);
}

static bool pass_line(void *data, const char *line)
{
    struct launch *launch = data;
    puts(line);
    fflush(stdout);
    if (launch->context->json && launch->output.length < OUTPUT_KEPT)
        buffer_add_all(&launch->output, line, "\n");
    return false;
}

/* For a time limit or a JSON document, we must outlive the program. It then gets no input. */
static bool launch_watched(struct launch *launch, double timeout)
{
    struct context *context = launch->context;
    struct supervision run = {
        .command = launch->command, .limit = timeout, .receive = pass_line, .data = launch};
    if (!supervise(&run))
        return reject_launch(launch);
    const char *output = buffer_finish(&launch->output, &context->arena);
    if (context->json) {
        json_put_text(context->json, "output", output);
        json_put_bool(context->json, "timed_out", run.ending == ENDED_LATE);
    }
    if (run.ending != ENDED_LATE)
        return end_with(context, run.status);
    report_error(&context->diagnostics, NOWHERE, "the program was stopped after %g s", timeout);
    return end_with(context, STATUS_TIMED_OUT);
}

/* The program takes this process's place, and so its terminal, its signals and its status. */
static bool launch_in_place(struct launch *launch)
{
    vector_push(&launch->context->arena, &launch->command, NULL);
    fflush(NULL);
    execv(launch->command.at[0], (char *const *)launch->command.at);
    return reject_launch(launch);
}

static bool launch(struct context *context, const struct project_line *tool, const char *program,
                   double timeout)
{
    enum { FOR_EVER = 1000000000 };
    struct arena *arena = &context->arena;
    struct launch launch = {.context = context};
    if (tool) {
        vector_push(arena, &launch.command, "/bin/sh");
        vector_push(arena, &launch.command, "-c");
    }
    vector_push(arena, &launch.command,
                !tool                        ? program
                : tool->kind == LINE_FLASHER ? flasher_command(arena, tool->words.at[0], program)
                                             : runner_command(arena, tool->words.at[0], program));
    if (context->options.no_updates || context->options.verbosity == VERBOSITY_VERBOSE)
        fprintf(stderr, "%s\n", launch.command.at[launch.command.count - 1]);
    if (context->options.no_updates)
        return true;
    if (tool && chdir(tool->directory) != 0)
        return report_errno(&context->diagnostics, "use the directory", tool->directory);
    return timeout > 0 || context->json ? launch_watched(&launch, timeout > 0 ? timeout : FOR_EVER)
                                        : launch_in_place(&launch);
}

static bool run_run(struct context *context, struct words operands)
{
    const char *text = flag_value(context->line, &timeout_flag);
    char *end = NULL;
    double timeout = text ? strtod(text, &end) : 0;
    if (text && (*end || !(timeout > 0)))
        return report_error(&context->diagnostics, NOWHERE,
                            "--timeout needs a number of seconds above 0, not `%s`", text);
    if (!context_prepare_project(context))
        return false;
    struct plan plan = {0};
    const char *program = build_quietly(context, operands, &plan);
    plan_free(&plan);
    return program && launch(context, find_command(context, LINE_RUNNER), program, timeout);
}

const struct command run_command = {
    .name = "run",
    .usage = "[PROGRAM]",
    .summary = "build a project's program, and run it",
    .description = "It runs through the project's runner, if there is one. The exit status is the\n"
                   "program's, or the runner's.",
    .run = run_run,
    .operands = {0, 1},
    .flags = FLAGS(BUILD_FLAGS, &timeout_flag),
    .needs = PREPARES_ITSELF | FETCHES | REUSES_PLAN,
};

static bool has_format(struct project_lines lines, const char *format)
{
    FOR_EACH (line, lines)
        if (line->kind == LINE_FORMATS && words_contain(line->words, format))
            return true;
    return false;
}

static bool check_has_images(struct context *context, const struct project_line *flasher,
                             struct words operands)
{
    const struct project_program *program =
        context_find_program(context, operands.count ? operands.at[0] : NULL);
    if (!program)
        return false;
    struct words formats = flasher_formats(&context->arena, flasher->words.at[0]);
    FOR_EACH (format, formats) {
        if (has_format(program->lines, *format))
            continue;
        report_error(&context->diagnostics, flasher->place, "the program %s has no %s image",
                     program->name, *format);
        return report_hint(&context->diagnostics, "write `formats %s` in its block", *format);
    }
    return true;
}

static bool run_flash(struct context *context, struct words operands)
{
    if (!context_prepare_project(context))
        return false;
    const struct project_line *flasher = find_command(context, LINE_FLASHER);
    if (!flasher)
        return reject_missing_command(context, LINE_FLASHER);
    if (!check_has_images(context, flasher, operands))
        return false;
    struct plan plan = {0};
    const char *program = build_quietly(context, operands, &plan);
    plan_free(&plan);
    return program && launch(context, flasher, program, 0);
}

const struct command flash_command = {
    .name = "flash",
    .usage = "[PROGRAM]",
    .summary = "build a project's program, and run its flasher",
    .run = run_flash,
    .operands = {0, 1},
    .flags = FLAGS(BUILD_FLAGS),
    .needs = PREPARES_ITSELF | FETCHES | REUSES_PLAN,
};

static bool debug_program(struct context *context, const struct plan *plan, const char *program,
                          struct words arguments)
{
    const struct project_line *server = find_command(context, LINE_DEBUG_SERVER);
    struct debug_request request = {.program = program,
                                    .gdbinit =
                                        path_join(&context->arena, plan->build_tree, GDBINIT_FILE),
                                    .command_prefix = plan->command_prefix,
                                    .arguments = arguments,
                                    .port = USUAL_GDB_PORT};
    if (server) {
        const char *port = server->words.count > 1 ? server->words.at[1] : "";
        request.server = server->words.at[0];
        request.directory = server->directory;
        request.place = server->place;
        if (*port)
            text_take_number(&port, &request.port);
    }
    fflush(stdout);
    int status = debug_session_run(&request, &context->arena, &context->diagnostics);
    return status >= 0 && end_with(context, status);
}

static bool run_debug(struct context *context, struct words operands)
{
    size_t count = context->line->literal_operands;
    struct words arguments = {operands.at + operands.count - count, count, 0};
    operands.count -= count;
    if (operands.count > 1) {
        report_error(&context->diagnostics, NOWHERE, "`debug` takes one program");
        return report_hint(&context->diagnostics, "put `--` before the arguments for gdb");
    }
    if (!context_prepare_project(context))
        return false;
    if (find_command(context, LINE_RUNNER) && !find_command(context, LINE_DEBUG_SERVER) && !count)
        return reject_missing_command(context, LINE_DEBUG_SERVER);
    struct plan plan = {0};
    const char *program = build_quietly(context, operands, &plan);
    bool succeeded = program && (context->options.no_updates ||
                                 debug_program(context, &plan, program, arguments));
    plan_free(&plan);
    return succeeded;
}

const struct command debug_command = {
    .name = "debug",
    .usage = "[PROGRAM] [-- GDB_ARGUMENT...]",
    .summary = "build a project's program, and debug it with gdb",
    .description = "It starts the project's debug server, if there is one, and connects gdb to it.",
    .run = run_debug,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(BUILD_FLAGS),
    .needs = PREPARES_ITSELF | FETCHES | REUSES_PLAN,
};
