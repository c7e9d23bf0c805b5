/* ecosconfig: makes and changes a configuration, and generates its trees. */
#include "admin/ecosconfig/commands.h"
#include "admin/report/messages.h"

static bool run_command(struct context *context)
{
    const struct command *command = context->options.command;
    if (!context_open_repository(context))
        return false;
    if (command->preparation & LOCKS)
        context_lock(context);
    if (command->preparation & LOADS && !context_load(context))
        return false;
    return command->run(context, context->options.arguments);
}

static bool run(struct context *context, struct words words)
{
    struct options *options = &context->options;
    /* --help works whatever else is given, so nothing else is complained of. */
    struct diagnostics silent = {0};
    bool wants_help = words_contain(words, "--help");
    bool understood = options_parse(options, words, &context->arena,
                                    wants_help ? &silent : &context->diagnostics);
    if (wants_help || !understood) {
        print_help(options->command);
        return wants_help;
    }
    if (options->version)
        puts("ecosconfig 3.net (cdlkit " PACKAGE_VERSION
             ")\nCopyright (c) 2026 The cdlkit authors");
    context->savefile = options->config ? options->config : "ecos.ecc";
    return !options->command || run_command(context);
}

int main(int count, char **arguments)
{
    struct context context = {.diagnostics = messages_to_stderr("ecosconfig"), .lock = -1};
    struct words words = {(const char **)arguments + 1, count > 0 ? (size_t)count - 1 : 0, 0};
    bool succeeded = run(&context, words);
    context_close(&context);
    return messages_exit_status(&context.diagnostics, succeeded);
}
