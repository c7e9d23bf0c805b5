/* new, target and template. */
#include "admin/ecosconfig/commands.h"

#include "cdl/savefile/savefile.h"

static bool reject_template(struct context *context, const char *name)
{
    struct template_sets sets = repository_templates(context->repository);
    struct words names = {0};
    FOR_EACH (set, sets)
        vector_push(&context->arena, &names, (*set)->name);
    report_error(&context->diagnostics, NOWHERE, "unknown template %s", name);
    return report_hint(&context->diagnostics, "the repository has: %s",
                       names.count ? words_join(&context->arena, names, " ") : "no templates");
}

static bool apply_template(struct context *context, const char *name, const char *version_name)
{
    const struct template_set *set = repository_template(context->repository, name);
    if (!set)
        return reject_template(context, name);
    const struct template_version *version = template_find_version(set, version_name);
    if (version)
        return savefile_apply_template(context->config, set, version);
    report_error(&context->diagnostics, NOWHERE, "template %s has no version %s", name,
                 version_name);
    return report_hint(&context->diagnostics, "its newest is %s", set->versions.at[0].name);
}

static bool apply_target(struct context *context, const char *name)
{
    const struct target_record *target = context_find_target(context, name);
    return target && config_set_target(context->config, target);
}

bool run_new(struct context *context, struct words arguments)
{
    context->config = context_new_config(context);
    return apply_target(context, arguments.at[0]) &&
           apply_template(context, arguments.count > 1 ? arguments.at[1] : "default",
                          arguments.count > 2 ? arguments.at[2] : NULL) &&
           config_settle(context->config) && context_resolve_and_save(context);
}

bool run_target(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    return apply_target(context, arguments.at[0]) && config_settle(context->config) &&
           context_finish_unloading(context, before);
}

bool run_template(struct context *context, struct words arguments)
{
    struct definitions before = context_loaded_definitions(context);
    return apply_template(context, arguments.at[0], arguments.count > 1 ? arguments.at[1] : NULL) &&
           config_settle(context->config) && context_finish_unloading(context, before);
}
