/* ecosadmin: looks after a component repository, and makes and reads distributions. */
#include "admin/cli/cli.h"
#include "admin/cli/help.h"
#include "admin/cli/repository_names.h"
#include "admin/ecosadmin/context.h"
#include "repository/meta/site.h"

#define COMMAND(name) extern const struct command name##_command;
#define HEADING(text)
#include "admin/ecosadmin/commands.def"
#undef COMMAND
#undef HEADING

static const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#define HEADING(text) &(const struct command){.summary = (text)},
#include "admin/ecosadmin/commands.def"
    NULL,
};

static const struct flag srcdir_flag = {
    "srcdir", "PATH", .summary = "the repository or search path, instead of $ECOS_REPOSITORY",
    .is_original = true};
static const struct flag trust_scripts_flag = {
    "trust-scripts", .summary = "give databases and CDL all of Tcl, exec and open included"};

static struct words list_names(const struct command_line *line, const char *placeholder,
                               struct arena *arena)
{
    struct diagnostics silent = {0};
    struct script_host *host = script_host_new(&silent, false);
    struct repository *repository = repository_open(
        repository_choose_path(arena, flag_value(line, &srcdir_flag)), host, &silent);
    struct words names =
        repository ? repository_names(repository, line, placeholder, arena) : (struct words){0};
    script_host_free(host);
    repository_free(repository);
    return names;
}

static const struct program program = {
    .name = "ecosadmin",
    .usage = "[ command ]",
    .version = "ecosadmin (cdlkit) " PACKAGE_VERSION,
    .dialect = DIALECT_ECOSADMIN,
    .commands = commands,
    .flags = FLAGS(&srcdir_flag, &trust_scripts_flag, &help_flag),
    .list_names = list_names,
};

/* Given only options, the original reads the database and stops. */
static bool read_only(struct context *context)
{
    struct inventory inventory;
    bool fine = context_read_inventory(context, &inventory);
    FOR_EACH (layer, inventory.layers)
        fine &= database_file_demand_sound(*layer, context->repository_context.diagnostics);
    return fine;
}

/* Only allow_env matters here. The commands that use the rest of the file report its faults. */
static void take_allowed_variables(struct repository_context context)
{
    struct site site;
    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    if (!script_host_is_trusted(context.host))
        site_read(&site, context.arena, context.host, ".");
    capture_end(&capture);
}

static bool run(struct context *context)
{
    const struct command_line *line = context->line;
    struct repository_context *repository_context = &context->repository_context;
    if (!line->command && !line->flags.count) {
        help_print(line);
        return true;
    }
    context->search_path =
        repository_choose_path(repository_context->arena, flag_value(line, &srcdir_flag));
    repository_context->host =
        script_host_new(repository_context->diagnostics, flag_is_set(line, &trust_scripts_flag));
    take_allowed_variables(*repository_context);
    return line->command ? line->command->run(context, line->operands) : read_only(context);
}

int main(int count, char **arguments)
{
    struct arena arena = {0};
    struct terminal terminal = {0};
    struct diagnostics diagnostics = terminal_diagnostics(&terminal);
    struct cli cli;
    bool understood =
        cli_start(&cli, &program, cli_arguments(count, arguments), &arena, &diagnostics);
    struct context context = {.repository_context = {.arena = &arena, .diagnostics = &diagnostics},
                              .line = &cli.line,
                              .terminal = &terminal,
                              .json = cli.document.fields};
    bool succeeded = understood && (cli.is_answered || run(&context));
    terminal_clear(&terminal);
    int status = cli_finish(&cli, succeeded);
    script_host_free(context.repository_context.host);
    repository_free(context.repository);
    arena_free(&arena);
    terminal_obey_interruption();
    return status;
}
