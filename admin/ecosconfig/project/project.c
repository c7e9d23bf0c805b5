#include "admin/ecosconfig/project/project.h"

static bool find_project(struct context *context)
{
    if (!workspace_find(&context->workspace, context->request, &context->diagnostics))
        return false;
    if (context->workspace.project)
        return true;
    report_error(&context->diagnostics, NOWHERE, "this needs a project, and there is none here");
    return report_hint(&context->diagnostics,
                       "`ecosconfig init` starts one, or converts the savefile to one");
}

bool context_read_project(struct context *context)
{
    return find_project(context) && workspace_read_project(&context->workspace);
}

bool context_prepare_project(struct context *context)
{
    if (!find_project(context))
        return false;
    workspace_close(&context->workspace);
    return context_prepare(context, CHANGES);
}
