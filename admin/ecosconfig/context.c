#include "admin/ecosconfig/context.h"

bool context_prepare(struct context *context, unsigned needs)
{
    if (!workspace_open(&context->workspace, context->request, &context->diagnostics))
        return false;
    if (context->options.verbosity == VERBOSITY_VERBOSE && context->line->command->is_original)
        repository_warn_of_oddities(context->workspace.repository);
    if (needs & LOCKS)
        workspace_lock(&context->workspace);
    return !(needs & LOADS) || context_load(context);
}

bool context_load(struct context *context)
{
    config_free(context->config);
    context->config = workspace_load(&context->workspace);
    return context->config != NULL;
}

bool context_load_if_present(struct context *context)
{
    if (workspace_has_config(&context->workspace))
        return context_load(context);
    context->config = workspace_new_config(&context->workspace);
    return true;
}

bool context_save(struct context *context)
{
    bool saved = workspace_save(&context->workspace, context->config);
    if (context->json && context->workspace.backup)
        json_put_text(context->json, "backup", context->workspace.backup);
    return saved;
}
