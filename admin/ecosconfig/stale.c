/* What commands say of stale inferred values. */
#include "admin/ecosconfig/context.h"

#include "admin/report/repairs.h"
#include "cdl/repair/stale.h"

bool context_report_stale(struct context *context, const struct definitions *suspects,
                          enum severity severity)
{
    struct stale_values stale = stale_find(context->config, suspects, &context->arena);
    json_t *array = context->json ? json_put_array(context->json, "stale") : NULL;
    FOR_EACH (value, stale) {
        const struct entity *entity = value->entity;
        report(&context->diagnostics, severity, IN_FILE(context->workspace.path),
               "%s keeps the value %s, but %s", entity->name, value_text(entity_value(entity)),
               stale_reason(&context->arena, context->config, *value));
        if (array)
            json_array_append_new(array, json_stale_value(value));
    }
    struct words to_unset = stale_beyond_repair(&context->arena, context->config, stale);
    if (to_unset.count)
        report_hint(
            &context->diagnostics,
            "no later command can tell what other hardware left; to drop it: ecosconfig unset %s",
            words_join(&context->arena, to_unset, " "));
    if (stale.count > to_unset.count)
        report_hint(&context->diagnostics,
                    "a build may fail on stale values; `ecosconfig repair --apply` drops them");
    return !stale.count;
}

struct definitions context_loaded_definitions(struct context *context)
{
    struct definitions loaded = {0};
    FOR_EACH (package, context->config->packages)
        FOR_EACH (definition, (*package)->definition->entities)
            vector_push(&context->arena, &loaded, *definition);
    return loaded;
}

bool context_finish_unloading(struct context *context, struct definitions before)
{
    bool succeeded = context_resolve_and_save(context);
    if (!context->diagnostics.errors)
        context_report_stale(context, &before, SEVERITY_WARNING);
    return succeeded;
}
