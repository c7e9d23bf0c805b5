/* menu. The savefile is locked only to read it and to write it, so other commands never wait. */
#include "admin/ecosconfig/commands.h"

#include "admin/menu/menu.h"
#include "support/files.h"

static void hold_lock(void *data, const char *savefile)
{
    struct context *context = data;
    context_unlock(context);
    if (savefile) {
        context->savefile = arena_copy(&context->arena, savefile);
        context_lock(context);
    }
}

bool run_menu(struct context *context, struct words arguments)
{
    (void)arguments;
    if (context->json)
        return report_error(&context->diagnostics, NOWHERE, "the menu has no JSON form");
    struct buffer content = {0};
    bool succeeded = file_read(context->savefile, &content) ||
                     report_errno(&context->diagnostics, "read the savefile", context->savefile);
    context_unlock(context);

    struct menu_host host = {.savefile = context->savefile,
                             .content = buffer_span(&content),
                             .infers = !context->options.no_resolve,
                             .may_save = !context->options.no_updates,
                             .hold_lock = hold_lock,
                             .data = context};
    struct menu_outcome outcome = {0};
    succeeded = succeeded && menu_run(context->config, &host, &outcome, &context->arena);
    buffer_free(&content);
    if (outcome.saved_as)
        printf("Saved %s.\n", outcome.saved_as);
    if (outcome.abandoned)
        printf("The %schanges were not saved.\n", outcome.saved_as ? "later " : "");
    return succeeded;
}
