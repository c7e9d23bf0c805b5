#include "admin/ecosconfig/project/project.h"

bool context_demand_project(struct context *context)
{
    if (context->workspace.project)
        return true;
    report_error(&context->diagnostics, NOWHERE, "this needs a project, and there is none here");
    return report_hint(&context->diagnostics,
                       "`ecosconfig init` starts one, or converts the savefile to one");
}

bool context_read_project(struct context *context)
{
    return workspace_find(&context->workspace, context->request, &context->diagnostics) &&
           context_demand_project(context) && workspace_read_project(&context->workspace);
}
