/* Goals that are calls of CDL's functions. */
#include "cdl/infer/solver.h"

#include "cdl/lang/evaluate.h"

/* What a write of one half starts from. */
static struct setting inferred_or_current(struct solver *solver, struct entity *entity)
{
    const struct setting *current = config_read(solver->config, entity);
    return entity_has_setting(entity, SOURCE_INFERRED) ? entity->state.settings[SOURCE_INFERRED]
                                                       : *current;
}

static bool make_enabled(struct solver *solver, struct entity *entity, bool enabled)
{
    if (entity->before_pass.enabled == enabled)
        return true;
    struct setting setting = {enabled, inferred_or_current(solver, entity).data};
    return flavor_has_flag(entity->definition->flavor) && write_setting(solver, entity, setting);
}

bool give_get_data(struct solver *solver, struct entity *entity, struct value value)
{
    if (!entity || !flavor_has_data(entity->definition->flavor) ||
        value_equal(config_read(solver->config, entity)->data, value))
        return false;
    struct setting setting = {inferred_or_current(solver, entity).enabled, value};
    return write_setting(solver, entity, setting);
}

/* NULL if deleting makes no headway, as with an empty pattern. */
static const char *without(struct arena *arena, const char *text, const char *pattern,
                           bool soft_edges)
{
    char *rest = arena_copy(arena, text);
    for (struct span found; (found = find_substring(rest, pattern, soft_edges)).at;) {
        if (!found.length)
            return NULL;
        const char *after = found.at + found.length;
        memmove(rest + (found.at - rest), after, strlen(after) + 1);
    }
    return rest;
}

static bool make_substring(struct solver *solver, const struct live_rule *rule,
                           const struct expression *call, bool wanted)
{
    struct config *config = solver->config;
    struct entity *entity =
        call->left->kind == OP_NAME ? rule->mentions[call->left->mention].target : NULL;
    struct value second;
    if (!entity || !flavor_has_data(entity->definition->flavor) ||
        !config_evaluate(config, rule, call->right, &second, NULL))
        return false;
    const char *text = value_text(config_read(config, entity)->data);
    const char *pattern = value_text(second);
    bool soft_edges = call->kind == OP_IS_SUBSTR;
    if ((find_substring(text, pattern, soft_edges).at != NULL) == wanted)
        return true;
    const char *result = wanted ? arena_format(&config->arena, "%s%s", text, pattern)
                                : without(&config->arena, text, pattern, soft_edges);
    return result && give_entity(solver, entity, text_value(result));
}

bool make_function(struct solver *solver, const struct live_rule *rule,
                   const struct expression *call, bool truth)
{
    if (call->kind == OP_IS_SUBSTR || call->kind == OP_IS_XSUBSTR)
        return make_substring(solver, rule, call, truth);
    if (call->kind != OP_IS_ACTIVE && call->kind != OP_IS_ENABLED)
        return false;
    struct entity *entity = rule->mentions[call->mention].target;
    if (!entity)
        return false;
    if (call->kind == OP_IS_ENABLED)
        return make_enabled(solver, entity, truth);
    return truth ? make_active(solver, entity) : make_inactive(solver, entity);
}
