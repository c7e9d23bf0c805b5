/* ecosconfig: makes and changes a configuration, and generates its trees. */
#include "admin/ecosconfig/commands.h"
#include "admin/report/document.h"
#include "admin/report/messages.h"
#include "builder/jobs/job.h"
#include "support/capture.h"

static bool run_command(struct context *context)
{
    const struct command *command = context->options.command;
    if (!remove_old_junit(context) || !context_open_repository(context))
        return false;
    if (command->preparation & LOCKS)
        context_lock(context);
    if (command->preparation & LOADS && !context_load(context))
        return false;
    return command->run(context, context->options.arguments);
}

static bool run(struct context *context, struct words words, struct document *document)
{
    struct options *options = &context->options;
    struct capture capture;
    capture_begin(&capture, &context->arena, &context->diagnostics);
    bool understood = options_parse(options, words, &context->arena, &context->diagnostics);
    struct diagnostic_list complaints = capture_end(&capture);
    /* --help works whatever else is given, so nothing else is complained of. */
    if (words_contain(words, "--help")) {
        print_help(options->command);
        return true;
    }
    if (understood ? options->json : words_contain(words, "--json")) {
        document_open(document, options->command ? options->command->name : NULL,
                      &context->diagnostics);
        context->json = document->fields;
    }
    capture_replay(complaints, &context->diagnostics, SEVERITY_ERROR);
    if (!understood) {
        print_help(options->command);
        return false;
    }
    if (options->version)
        puts("ecosconfig 3.net (cdlkit " PACKAGE_VERSION
             ")\nCopyright (c) 2026 The cdlkit authors");
    context->savefile = options->config ? options->config : "ecos.ecc";
    return !options->command || run_command(context);
}

int main(int count, char **arguments)
{
    if (count > 1 && text_equal(arguments[1], JOB_FLAG))
        return job_main(count - 2, arguments + 2);
    struct context context = {.diagnostics = messages_to_stderr("ecosconfig"), .lock = -1};
    struct words words = {(const char **)arguments + 1, count > 0 ? (size_t)count - 1 : 0, 0};
    struct document document = {0};
    bool succeeded = run(&context, words, &document);
    context_close(&context);
    document_close(&document, &context.diagnostics, succeeded);
    return messages_exit_status(&context.diagnostics, succeeded);
}
