/* search, show and why. */
#include "admin/ecosconfig/context.h"

#include "admin/report/entity.h"
#include "admin/report/reasons.h"
#include "cdl/query/repository_index.h"

static const struct flag all_flag = {"all",
                                     .summary = "also search the packages that are not loaded"};
static const struct flag dot_flag = {"dot", .summary = "write a graph for Graphviz"};

static bool run_search(struct context *context, struct words phrases)
{
    bool everywhere = flag_is_set(context->line, &all_flag);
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
        repository_index_hint_faulty(repository_index_of(context->workspace.catalog));
    return true;
}

const struct command search_command = {
    .name = "search",
    .usage = "TEXT...",
    .summary = "find options by name, display string or description",
    .run = run_search,
    .operands = {1, ANY_NUMBER},
    .flags = FLAGS(&all_flag),
};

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

static bool run_show(struct context *context, struct words names)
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

const struct command show_command = {
    .name = "show",
    .usage = "NAME...",
    .summary = "print all about options or packages",
    .run = run_show,
    .operands = {1, ANY_NUMBER},
};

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

static bool run_why(struct context *context, struct words arguments)
{
    struct reasons reasons;
    if (flag_is_set(context->line, &dot_flag) && context->json)
        return report_error(&context->diagnostics, NOWHERE, "give --dot or --json, not both");
    if (!explain(context, arguments, &reasons))
        return false;
    if (context->json)
        json_object_set_new(context->json, "reasons", json_reasons(reasons));
    else if (flag_is_set(context->line, &dot_flag))
        print_reasons_as_dot(reasons);
    else if (reasons.count)
        print_reasons(stdout, reasons);
    else
        puts("No conflicts");
    return true;
}

const struct command why_command = {
    .name = "why",
    .usage = "[NAME]",
    .summary = "explain a value, or the conflicts",
    .run = run_why,
    .operands = {0, 1},
    .flags = FLAGS(&dot_flag),
    .needs = LOADS,
};
