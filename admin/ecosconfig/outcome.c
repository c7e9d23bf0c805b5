/* How commands end: inference, and the U and C lines. */
#include "admin/ecosconfig/context.h"

#include "admin/report/conflicts.h"
#include "admin/report/conflicts_json.h"

bool context_apply_debug(struct context *context)
{
    if (context->options.debug == DEBUG_AS_IS)
        return true;
    struct entity *debug = config_find(context->config, "CYGPKG_INFRA_DEBUG");
    if (!debug || !definition_is_settable(debug->definition)) {
        report_error(&context->diagnostics, NOWHERE,
                     "cannot switch debugging: there is no option CYGPKG_INFRA_DEBUG to set");
        return report_hint(&context->diagnostics, "add the infrastructure package");
    }
    struct setting setting = debug->state.settings[SOURCE_USER];
    setting.enabled = context->options.debug == DEBUG_ENABLE;
    config_store(context->config, debug, SOURCE_USER, setting);
    debug->is_edited = true;
    return config_settle(context->config);
}

bool context_infer(struct context *context)
{
    if (!context_apply_debug(context))
        return false;
    struct entities inferred;
    if (!workspace_infer(&context->workspace, &context->config, !context->options.no_resolve,
                         &inferred))
        return false;
    if (context->json)
        json_object_set_new(context->json, "inferred", json_inferred(inferred));
    else if (context->options.verbosity != VERBOSITY_QUIET)
        print_inferred(inferred);
    return true;
}

void context_print_conflicts(struct context *context, struct conflicts conflicts)
{
    json_t *array = context->json ? json_put_array(context->json, "conflicts") : NULL;
    bool verbose = context->options.verbosity == VERBOSITY_VERBOSE;
    FOR_EACH (conflict, conflicts) {
        struct suggestion suggestion = {0};
        if (verbose && conflict->rule)
            suggestion = infer_suggest(context->config, conflict->rule);
        if (array) {
            json_t *item = json_conflict(conflict);
            if (verbose)
                json_object_set_new(item, "solution", json_suggestion(suggestion));
            json_array_append_new(array, item);
        } else {
            print_conflict(conflict);
            print_suggestion(suggestion);
        }
    }
}

bool context_tolerates(const struct context *context, struct conflicts conflicts)
{
    FOR_EACH (conflict, conflicts)
        if (conflict->binding || !context->options.ignore_errors)
            return false;
    return true;
}

static bool resolve_and_save(struct context *context, struct conflicts *remaining)
{
    if (!context_infer(context))
        return false;
    *remaining = config_conflicts(context->config);
    context_print_conflicts(context, *remaining);
    return context_save(context);
}

bool context_resolve_and_save(struct context *context)
{
    struct conflicts remaining;
    return resolve_and_save(context, &remaining) && context_tolerates(context, remaining);
}

bool context_prepare_tree(struct context *context)
{
    struct conflicts remaining;
    if (!resolve_and_save(context, &remaining))
        return false;
    if (context_tolerates(context, remaining))
        return true;
    bool is_binding = false;
    FOR_EACH (conflict, remaining)
        is_binding |= conflict->binding;
    if (!context->options.no_updates)
        printf(
            "\nUnable to generate build tree, this configuration still contains conflicts.\n%s\n",
            is_binding ? "Conflicts about licences, or a faulty package.meta, cannot be ignored"
                       : "Either resolve the conflicts or use --ignore-errors");
    return false;
}
