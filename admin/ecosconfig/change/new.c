/* new, target and template. */
#include "admin/ecosconfig/context.h"

#include "support/process.h"

static bool note_target(struct context *context)
{
    return workspace_note(&context->workspace, context->config, LINE_TARGET,
                          WORDS(context->config->target));
}

static bool run_new(struct context *context, struct words arguments)
{
    struct words template = arguments.count > 1
                                ? (struct words){arguments.at + 1, arguments.count - 1, 0}
                                : WORDS("default");
    context->request.starts_afresh = true;
    if (!context_prepare(context, LOCKS))
        return false;
    context->config = workspace_new_config(&context->workspace);
    return packages_start(context->config, arguments.at[0], template.at[0],
                          template.count > 1 ? template.at[1] : NULL) &&
           workspace_note_fresh_start(&context->workspace) && note_target(context) &&
           workspace_note(&context->workspace, context->config, LINE_TEMPLATE, template) &&
           context_resolve_and_save(context);
}

const struct command new_command = {
    .name = "new",
    .usage = "TARGET [TEMPLATE [VERSION]]",
    .summary = "start a configuration",
    .run = run_new,
    .operands = {1, 3},
    .needs = PREPARES_ITSELF,
    .is_original = true,
};

static bool run_target(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    return packages_set_target(context->config, arguments.at[0]) && note_target(context) &&
           context_finish_unloading(context, before);
}

const struct command target_command = {
    .name = "target",
    .usage = "TARGET",
    .summary = "change the hardware",
    .run = run_target,
    .operands = {1, 1},
    .needs = CHANGES,
    .is_original = true,
};

static bool run_template(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    return packages_set_template(context->config, arguments.at[0],
                                 arguments.count > 1 ? arguments.at[1] : NULL) &&
           workspace_note(&context->workspace, context->config, LINE_TEMPLATE, arguments) &&
           context_finish_unloading(context, before);
}

const struct command template_command = {
    .name = "template",
    .usage = "TEMPLATE [VERSION]",
    .summary = "change the template",
    .run = run_template,
    .operands = {1, 2},
    .needs = CHANGES,
    .is_original = true,
};
