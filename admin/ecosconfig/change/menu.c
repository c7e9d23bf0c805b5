/* menu. The savefile is locked only to read it and to write it, so other commands never wait. */
#include "admin/ecosconfig/context.h"

#include "admin/menu/menu.h"

static bool run_menu(struct context *context, struct words arguments)
{
    (void)arguments;
    if (context->json)
        return report_error(&context->diagnostics, NOWHERE, "the menu has no JSON form");
    struct menu_outcome outcome = {0};
    bool succeeded =
        workspace_release(&context->workspace) &&
        menu_run(&context->workspace, context->config, !context->options.no_resolve, &outcome);
    if (outcome.saved_as)
        printf("Saved %s.\n", outcome.saved_as);
    if (outcome.abandoned)
        printf("The %schanges were not saved.\n", outcome.saved_as ? "later " : "");
    return succeeded;
}

const struct command menu_command = {
    .name = "menu",
    .summary = "browse and change the configuration on the terminal",
    .run = run_menu,
    .needs = CHANGES,
};
