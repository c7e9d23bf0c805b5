#include "cdl/query/profile.h"

static const char *parent_of(const struct definition *definition, const struct entity *entity)
{
    if (entity && entity->parent)
        return entity->parent->name;
    const struct rule *move = definition_rule(definition, RULE_PARENT);
    if (move)
        return move->formula.mentions.count ? move->formula.mentions.at[0]->text : NULL;
    return definition->enclosing ? definition->enclosing->name->text : NULL;
}

static struct property property_of_action(struct arena *arena, const struct action *action)
{
    static const char *const keywords[] = {
        [ACTION_COMPILE] = "compile",         [ACTION_MAKE] = "make",
        [ACTION_MAKE_OBJECT] = "make_object", [ACTION_DEFINE] = "define",
        [ACTION_IF_DEFINE] = "if_define",     [ACTION_DEFINE_PROC] = "define_proc",
    };
    const char *text = action->step ? action->step->target : words_join(arena, action->words, " ");
    if (action->library)
        text = arena_format(arena, "-library=%s %s", action->library, text);
    return (struct property){keywords[action->kind], text_on_one_line(arena, text), action->place};
}

static void add_properties(struct profile *profile, struct arena *arena)
{
    FOR_EACH (rule, profile->definition->rules) {
        if (rule->kind == RULE_PARENT)
            continue;
        const char *text =
            rule_has_expression(rule) ? rule->text : rule->formula.mentions.at[0]->text;
        vector_push(arena, &profile->properties,
                    (struct property){rule_keyword(rule->kind), text_on_one_line(arena, text),
                                      rule->place});
    }
    FOR_EACH (action, profile->definition->actions)
        vector_push(arena, &profile->properties, property_of_action(arena, action));
}

static void add_relations(struct profile *profile, struct arena *arena)
{
    FOR_EACH_CHILD (child, profile->entity->children)
        vector_push(arena, &profile->children, child->name);
    struct table seen = {0};
    FOR_EACH (mention, profile->entity->dependents) {
        const struct live_rule *rule = (*mention)->rule;
        if (rule->rule->kind == RULE_IMPLEMENTS)
            vector_push(arena, &profile->implementors, rule->owner->name);
        else if (rule_has_expression(rule->rule) && table_add(arena, &seen, rule->owner->name))
            vector_push(arena, &profile->users, rule->owner->name);
    }
}

struct profile profile_of(struct config *config, const struct definition *definition,
                          const struct entity *entity, struct arena *arena)
{
    struct profile profile = {.definition = definition,
                              .entity = entity,
                              .parent = parent_of(definition, entity),
                              .doc_path = definition_find_doc(arena, definition)};
    add_properties(&profile, arena);
    if (!entity)
        return profile;
    profile.legal_values = entity_legal_values(config, entity, arena);
    add_relations(&profile, arena);
    struct conflicts conflicts = config_conflicts(config);
    FOR_EACH (conflict, conflicts)
        if (conflict->entity == entity)
            vector_push(arena, &profile.conflicts, *conflict);
    return profile;
}
