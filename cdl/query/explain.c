/* Explanations: the state of a name, and its activity. */
#include "cdl/query/explainer.h"

#include "cdl/query/describe.h"
#include "cdl/query/search.h"

/* Real chains are far shorter. This bounds the stack, and the width of what is printed. */
enum { LONGEST_CHAIN = 40 };

const char *reason_kind_name(enum reason_kind kind)
{
    static const char *const names[] = {
        [REASON_ENTITY] = "entity",
        [REASON_NOT_LOADED] = "not_loaded",
        [REASON_DEFAULT] = "default",
        [REASON_CALCULATED] = "calculated",
        [REASON_USER] = "user",
        [REASON_WIZARD] = "wizard",
        [REASON_TARGET] = "target",
        [REASON_TEMPLATE] = "template",
        [REASON_INFERRED] = "inferred",
        [REASON_CONSTRAINT] = "constraint",
        [REASON_IMPLEMENTORS] = "implementors",
        [REASON_PARENT] = "parent",
        [REASON_ACTIVE_IF] = "active_if",
        [REASON_CONFLICT] = "conflict",
        [REASON_TERM] = "term",
        [REASON_REMARK] = "remark",
    };
    return names[kind];
}

struct reason *add_reason(struct explainer *explainer, struct reasons *reasons,
                          enum reason_kind kind, struct place place, const char *format, ...)
{
    struct reason *reason = arena_new(explainer->arena, struct reason);
    *reason = (struct reason){.kind = kind, .place = place, .number = explainer->count++};
    if (place.file)
        reason->place.file = arena_copy(explainer->arena, place.file);
    va_list arguments;
    va_start(arguments, format);
    reason->text = arena_vformat(explainer->arena, format, arguments);
    va_end(arguments);
    vector_push(explainer->arena, reasons, reason);
    return reason;
}

static void add_parent(struct explainer *explainer, struct reasons *reasons,
                       const struct entity *entity)
{
    const struct entity *parent = entity->parent;
    const struct rule *move = definition_rule(entity->definition, RULE_PARENT);
    struct place place = move ? move->place : entity->definition->place;
    if (entity_is_live(parent)) {
        add_reason(explainer, reasons, REASON_PARENT, place, "its parent %s is active and enabled",
                   parent->name)
            ->name = parent->name;
        return;
    }
    struct reason *reason =
        add_reason(explainer, reasons, REASON_PARENT, place, "inactive because its parent %s is %s",
                   parent->name, describe_state(explainer->arena, parent));
    reason->name = parent->name;
    add_name(explainer, &reason->because, parent->name);
}

/* One that cannot be evaluated does not deactivate. */
static bool deactivates(struct config *config, const struct live_rule *rule)
{
    struct value result;
    return config_evaluate(config, rule, rule->rule->formula.root, &result, NULL) &&
           !value_meets_goal(result);
}

/* For an inactive entity, every obstacle. For an active one, every condition that it meets. */
static void add_activity(struct explainer *explainer, struct reasons *reasons,
                         const struct entity *entity)
{
    bool active = entity->state.active;
    if (entity->parent && entity_is_live(entity->parent) == active)
        add_parent(explainer, reasons, entity);
    FOR_EACH (rule, entity->rules) {
        if (rule->rule->kind != RULE_ACTIVE_IF || deactivates(explainer->config, rule) == active)
            continue;
        struct reason *reason =
            add_reason(explainer, reasons, REASON_ACTIVE_IF, rule->rule->place, "%s: active_if %s",
                       active ? "active because this holds" : "inactive because this is false",
                       text_on_one_line(explainer->arena, rule->rule->text));
        add_deciding_names(explainer, &reason->because, rule, NULL);
    }
}

static void add_entity_reasons(struct explainer *explainer, struct reason *reason,
                               struct entity *entity)
{
    /* Below the top, only what decides the value that expressions see is of interest. */
    bool in_full = explainer->depth == 0;
    if (explainer->depth == LONGEST_CHAIN) {
        add_reason(explainer, &reason->because, REASON_REMARK, NOWHERE,
                   "the chain goes on: see `ecosconfig why %s`", entity->name);
        return;
    }
    explainer->depth++;
    if (!entity->state.active)
        add_activity(explainer, &reason->because, entity);
    if (entity->state.active || in_full)
        add_provenance(explainer, &reason->because, entity);
    if (entity->state.active && in_full)
        add_activity(explainer, &reason->because, entity);
    explainer->depth--;
}

static struct reason *add_state(struct explainer *explainer, struct reasons *reasons,
                                const struct entity *entity)
{
    struct arena *arena = explainer->arena;
    bool shows_data = entity_is_live(entity) && flavor_has_data(entity->definition->flavor);
    if (shows_data && entity->definition->kind == KIND_PACKAGE)
        return add_reason(explainer, reasons, REASON_ENTITY, entity->definition->place,
                          "%s is loaded, in version %s", entity->name,
                          entity->package->version->name);
    return add_reason(
        explainer, reasons, REASON_ENTITY, entity->definition->place, "%s is %s", entity->name,
        shows_data ? describe_value(arena, entity_value(entity)) : describe_state(arena, entity));
}

static void add_definers(struct explainer *explainer, struct reason *reason)
{
    struct definitions definers =
        search_unloaded(explainer->config, reason->name, explainer->arena);
    if (!definers.count)
        add_reason(explainer, &reason->because, REASON_REMARK, NOWHERE,
                   "no other package in the repository defines it");
    else
        add_reason(explainer, &reason->because, REASON_REMARK, definers.at[0]->place,
                   "adding %s would load it", definers_text(explainer->arena, definers));
}

void add_name(struct explainer *explainer, struct reasons *reasons, const char *name)
{
    struct entity *entity = config_find(explainer->config, name);
    struct reason *reason = entity ? add_state(explainer, reasons, entity)
                                   : add_reason(explainer, reasons, REASON_NOT_LOADED, NOWHERE,
                                                "%s is not loaded, and counts as 0", name);
    reason->name = arena_copy(explainer->arena, name);
    reason->value = arena_copy(explainer->arena, value_text(entity_value(entity)));
    reason->same_as = table_get(&explainer->explained, name);
    if (reason->same_as)
        return;
    table_put(explainer->arena, &explainer->explained, reason->name, reason);
    if (entity)
        add_entity_reasons(explainer, reason, entity);
    else
        add_definers(explainer, reason);
}

static bool has_part_in(const struct conflict *conflict, const char *name)
{
    return text_equal(conflict->entity->name, name) ||
           (conflict->rule && formula_mentions(&conflict->rule->rule->formula, name));
}

struct reasons explain_name(struct config *config, const char *name, struct arena *arena)
{
    struct explainer explainer = {.config = config, .arena = arena};
    struct reasons reasons = {0};
    add_name(&explainer, &reasons, name);
    struct conflicts conflicts = config_conflicts(config);
    FOR_EACH (conflict, conflicts)
        if (has_part_in(conflict, name))
            add_conflict(&explainer, &reasons, conflict);
    config_free(explainer.baseline.config);
    return reasons;
}

struct reasons explain_conflicts(struct config *config, struct conflicts conflicts,
                                 struct arena *arena)
{
    struct explainer explainer = {.config = config, .arena = arena};
    struct reasons reasons = {0};
    FOR_EACH (conflict, conflicts)
        add_conflict(&explainer, &reasons, conflict);
    config_free(explainer.baseline.config);
    return reasons;
}

static void list_obstacles(struct arena *arena, struct words *lines, const struct reason *state)
{
    FOR_EACH (obstacle, state->because) {
        if ((*obstacle)->kind != REASON_PARENT && (*obstacle)->kind != REASON_ACTIVE_IF)
            continue;
        vector_push(arena, lines, arena_format(arena, "%s is %s", state->name, (*obstacle)->text));
        FOR_EACH (cause, (*obstacle)->because) {
            size_t before = lines->count;
            list_obstacles(arena, lines, *cause);
            if (lines->count == before && (*obstacle)->kind == REASON_ACTIVE_IF)
                vector_push(arena, lines, (*cause)->text);
        }
    }
}

void explain_inactivity(struct config *config, const struct entity *entity, struct arena *arena)
{
    struct words lines = {0};
    if (!entity->state.active)
        list_obstacles(arena, &lines, explain_name(config, entity->name, arena).at[0]);
    FOR_EACH (line, lines)
        report_hint(config->diagnostics, "%s", *line);
}
