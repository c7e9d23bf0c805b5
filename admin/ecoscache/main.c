/* ecoscache: looks after the shared-state store, and moves entries in and out for ecosconfig. */
#include <signal.h>

#include "admin/cli/cli.h"
#include "admin/ecoscache/context.h"
#include "admin/report/messages.h"
#include "repository/meta/site.h"

#define COMMAND(name) extern const struct command name##_command;
#define HEADING(text)
#include "admin/ecoscache/commands.def"
#undef COMMAND
#undef HEADING

static const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#define HEADING(text) &(const struct command){.summary = (text)},
#include "admin/ecoscache/commands.def"
    NULL,
};

static const struct flag store_flag = {
    "store", "DIRECTORY",
    .summary = "the store (default: $ECOS_CACHE, that of ./ecos.site, or the user's)"};

static const struct program program = {
    .name = "ecoscache",
    .usage = "COMMAND",
    .version = "ecoscache (cdlkit) " PACKAGE_VERSION,
    .commands = commands,
    .flags = FLAGS(&store_flag, &json_flag, &program_version_flag, &help_flag),
};

static bool find_store(struct context *context)
{
    context->store = flag_value(context->line, &store_flag);
    if (context->store)
        return true;
    struct site site;
    struct script_host *host = script_host_new(context->diagnostics, false);
    bool was_read = site_read(&site, context->arena, host, ".");
    script_host_free(host);
    if (!was_read)
        return false;
    context->store = store_choose(context->arena, site.cache_directory);
    if (context->store)
        return true;
    report_error(context->diagnostics, NOWHERE, "there is no store, since HOME is not set");
    return report_hint(context->diagnostics, "set ECOS_CACHE, or give --store");
}

static bool run(struct context *context)
{
    const struct command_line *line = context->line;
    if (line->command)
        return find_store(context) && line->command->run(context, line->operands);
    report_error(context->diagnostics, NOWHERE, "a command is needed");
    return report_hint(context->diagnostics, "`ecoscache help` lists the commands");
}

int main(int count, char **arguments)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = messages_to_stderr(program.name);
    /* A file that outgrows its limit is a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
    struct cli cli;
    bool understood =
        cli_start(&cli, &program, cli_arguments(count, arguments), &arena, &diagnostics);
    struct context context = {&arena, &diagnostics, &cli.line, .json = cli.document.fields};
    int status = cli_finish(&cli, understood && (cli.is_answered || run(&context)));
    arena_free(&arena);
    return status;
}
