#include "admin/ecosconfig/context.h"
#include "admin/lsp/server.h"

static const struct flag stdio_flag = {"stdio", .summary = "no effect; some editors pass it"};

static bool run_lsp(struct context *context, struct words arguments)
{
    (void)arguments;
    if (context->json)
        return report_error(&context->diagnostics, NOWHERE, "the server has no --json form");
    if (context->request.trusts_scripts)
        return report_error(&context->diagnostics, NOWHERE,
                            "the server takes no --trust-scripts: opening a file would run it");
    return lsp_serve(context->request);
}

const struct command lsp_command = {
    .name = "lsp",
    .summary = "serve an editor, by the Language Server Protocol",
    .run = run_lsp,
    .flags = FLAGS(&stdio_flag),
    .needs = PREPARES_ITSELF,
};
