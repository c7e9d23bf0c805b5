#include "admin/ecosadmin/commands.h"
#include "admin/report/document.h"
#include "admin/report/messages.h"
#include "repository/database/repository.h"

/* Given only options, the original reads the database and stops. */
static bool read_only(struct context *context)
{
    struct inventory inventory;
    bool fine = context_read_inventory(context, &inventory);
    FOR_EACH (layer, inventory.layers)
        fine &= database_file_demand_sound(*layer, context->repository_context.diagnostics);
    return fine;
}

static bool run(struct context *context, struct words words, struct document *document)
{
    struct repository_context *repository_context = &context->repository_context;
    if (!arguments_parse(&context->arguments, words, repository_context->arena,
                         repository_context->diagnostics))
        return false;
    const struct command *command = context->arguments.command;
    if (!words.count || context_option(context, OPTION_HELP)) {
        print_help(command);
        return true;
    }
    if (!command && context_option(context, OPTION_VERSION)) {
        puts("ecosadmin (cdlkit) " PACKAGE_VERSION);
        return true;
    }
    if (context_option(context, OPTION_JSON)) {
        document_open(document, command ? command->name : NULL, repository_context->diagnostics);
        context->json = document->fields;
    }
    context->search_path =
        repository_choose_path(repository_context->arena, context_option(context, OPTION_SRCDIR));
    repository_context->host = script_host_new(
        repository_context->diagnostics, context_option(context, OPTION_TRUST_SCRIPTS) != NULL);
    return command ? command->run(context, context->arguments.operands) : read_only(context);
}

int main(int count, char **words)
{
    struct arena arena = {0};
    struct terminal terminal = {0};
    struct diagnostics diagnostics = terminal_diagnostics(&terminal);
    struct context context = {.repository_context = {.arena = &arena, .diagnostics = &diagnostics},
                              .terminal = &terminal};
    struct words given = {(const char **)words + 1, count ? (size_t)count - 1 : 0, 0};
    struct document document = {0};
    bool succeeded = run(&context, given, &document);
    document_close(&document, &diagnostics, succeeded);
    terminal_clear(&terminal);
    script_host_free(context.repository_context.host);
    repository_free(context.repository);
    arena_free(&arena);
    int status = messages_exit_status(&diagnostics, succeeded);
    terminal_obey_interruption();
    return status;
}
