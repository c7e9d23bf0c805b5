/* ecosconfig: makes and changes a configuration, and generates its trees. */
#include "admin/cli/cli.h"
#include "admin/cli/help.h"
#include "admin/cli/repository_names.h"
#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/job.h"
#include "admin/report/messages.h"
#include "support/clock.h"
#include "support/heap.h"

#define COMMAND(name) extern const struct command name##_command;
#define HEADING(text)
#include "admin/ecosconfig/commands.def"
#undef COMMAND
#undef HEADING

static const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#define HEADING(text) &(const struct command){.summary = (text)},
#include "admin/ecosconfig/commands.def"
    NULL,
};

static struct words loaded_names(struct workspace *workspace, struct arena *arena)
{
    struct words names = {0};
    struct config *config = workspace_load(workspace);
    for (struct entity *entity = NULL; config && (entity = config_next_entity(config, entity));)
        vector_push(arena, &names, arena_copy(arena, entity->name));
    config_free(config);
    return names;
}

static struct words project_names(const struct project *project, bool of_variants,
                                  struct arena *arena)
{
    struct words names = {0};
    FOR_EACH (variant, project->variants)
        if (of_variants)
            vector_push(arena, &names, arena_copy(arena, variant->name));
    struct project_programs programs = lines_programs(arena, project->lines);
    FOR_EACH (each, programs)
        if (!of_variants)
            vector_push(arena, &names, arena_copy(arena, each->name));
    return names;
}

static struct words list_names(const struct command_line *line, const char *placeholder,
                               struct arena *arena)
{
    bool is_entity = text_equal(placeholder, "NAME") || text_equal(placeholder, "INTERFACE");
    struct workspace_request request = workspace_request_of(line);
    request.trusts_scripts = false; /* the line has not been entered yet */
    struct diagnostics silent = {0};
    struct workspace workspace;
    struct words names = {0};
    if (text_equal(placeholder, "VARIANT") || text_equal(placeholder, "PROGRAM")) {
        if (workspace_find(&workspace, request, &silent) && workspace.project &&
            workspace_read_project(&workspace))
            names = project_names(&workspace.project->file, *placeholder == 'V', arena);
    } else if (workspace_open(&workspace, request, &silent))
        names = is_entity ? loaded_names(&workspace, arena)
                          : repository_names(workspace.repository, line, placeholder, arena);
    workspace_close(&workspace);
    return names;
}

static const struct program program = {
    .name = "ecosconfig",
    .usage = "[ qualifier ... ] [ command ]",
    .version =
        "ecosconfig 3.net (cdlkit " PACKAGE_VERSION ")\nCopyright (c) 2026 The cdlkit authors",
    .dialect = DIALECT_ECOSCONFIG,
    .commands = commands,
    .flags = qualifiers,
    .list_names = list_names,
};

static bool run(struct context *context, const struct cli *cli)
{
    const struct command *command = cli->line.command;
    if (!command && cli->document.fields)
        return report_error(&context->diagnostics, NOWHERE, "a command is needed");
    if (!command) {
        help_print(&cli->line);
        return false;
    }
    context->line = &cli->line;
    context->options = options_of(context->line);
    context->request = workspace_request_of(context->line);
    context->request.fetches = command->needs & FETCHES && !context->options.no_updates;
    context->json = cli->document.fields;
    if (flag_is_set(context->line, &all_variants_flag))
        return context_run_all_variants(context);
    return (command->needs & PREPARES_ITSELF || context_prepare(context, command->needs)) &&
           command->run(context, cli->line.operands);
}

int main(int count, char **arguments)
{
    heap_use_huge_pages();
    if (count > 1 && text_equal(arguments[1], JOB_FLAG))
        return job_main((struct words){(const char **)arguments + 2, (size_t)count - 2, 0});
    struct context context = {.diagnostics = messages_to_stderr(program.name),
                              .began = clock_seconds()};
    struct cli cli;
    bool succeeded = cli_start(&cli, &program, cli_arguments(count, arguments), &context.arena,
                               &context.diagnostics) &&
                     (cli.is_answered || run(&context, &cli));
    tree_unlock(&context.tree_lock);
    examination_free(&context.examination);
    config_free(context.config);
    workspace_close(&context.workspace);
    int status = cli_finish(&cli, succeeded);
    arena_free(&context.arena);
    return context.exit_status ? context.exit_status : status;
}
