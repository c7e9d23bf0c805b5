/* search, show and why. */
#include "admin/ecosconfig/commands.h"

#include "admin/report/entity.h"
#include "admin/report/reasons.h"
#include "cdl/query/repository_index.h"

bool run_search(struct context *context, struct words phrases)
{
    bool everywhere = context->options.all;
    if (!(everywhere ? context_load_if_present(context) : context_load(context)))
        return false;
    struct hits hits = search_text(context->config, phrases, everywhere, &context->arena);
    if (context->json)
        json_object_set_new(context->json, "matches", json_hits(hits));
    else
        print_hits(hits, &context->arena);
    if (hits.count || context->json)
        return true;
    report_warning(&context->diagnostics, NOWHERE, "nothing matches%s",
                   everywhere ? "" : " in the loaded packages; --all searches the others too");
    if (everywhere)
        repository_index_hint_faulty(repository_index_of(context->catalog));
    return true;
}

/* The loaded entity of that name, or else all that other packages define under it. */
static bool look_up(struct context *context, const char *name, struct hits *hits)
{
    struct arena *arena = &context->arena;
    struct entity *entity = search_loaded(context->config, name);
    if (entity) {
        vector_push(arena, hits, (struct hit){entity->definition, entity, MATCH_NAME});
        return true;
    }
    struct definitions unloaded = search_unloaded(context->config, name, arena);
    FOR_EACH (definition, unloaded)
        vector_push(arena, hits, (struct hit){*definition, NULL, MATCH_NAME});
    return unloaded.count || search_loaded_or_report(context->config, name);
}

bool run_show(struct context *context, struct words names)
{
    if (!context_load_if_present(context))
        return false;
    struct hits hits = {0};
    bool known = true;
    FOR_EACH (name, names)
        known &= look_up(context, *name, &hits);
    if (!known)
        return false;
    json_t *entities = context->json ? json_put_array(context->json, "entities") : NULL;
    FOR_EACH (hit, hits) {
        struct profile profile =
            profile_of(context->config, hit->definition, hit->entity, &context->arena);
        if (entities) {
            json_array_append_new(entities, json_profile(&profile));
        } else {
            fputs(hit == hits.at ? "" : "\n", stdout);
            print_profile(stdout, &profile, &context->arena);
        }
    }
    return true;
}

/* A name that no package defines is still worth explaining if an expression uses it. */
static bool is_mentioned(const struct config *config, const char *name)
{
    for (struct entity *entity = NULL; (entity = config_next_entity(config, entity));)
        FOR_EACH (rule, entity->definition->rules)
            if (formula_mentions(&rule->formula, name))
                return true;
    return false;
}

static bool explain(struct context *context, struct words arguments, struct reasons *reasons)
{
    struct config *config = context->config;
    if (!arguments.count) {
        *reasons = explain_conflicts(config, config_conflicts(config), &context->arena);
        return true;
    }
    const char *name = arguments.at[0];
    struct hits hits = {0};
    if (!is_mentioned(config, name) && !look_up(context, name, &hits))
        return false;
    *reasons = explain_name(config, hits.count ? hits.at[0].definition->name->text : name,
                            &context->arena);
    return true;
}

bool run_why(struct context *context, struct words arguments)
{
    struct reasons reasons;
    if (context->options.dot && context->json)
        return report_error(&context->diagnostics, NOWHERE, "give --dot or --json, not both");
    if (!explain(context, arguments, &reasons))
        return false;
    if (context->json)
        json_object_set_new(context->json, "reasons", json_reasons(reasons));
    else if (context->options.dot)
        print_reasons_as_dot(reasons);
    else if (reasons.count)
        print_reasons(stdout, reasons);
    else
        puts("No conflicts");
    return true;
}
