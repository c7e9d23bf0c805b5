#include "cdl/query/describe.h"

#include "support/files.h"
#include "support/path.h"

const char *describe_value(struct arena *arena, struct value value)
{
    const char *text = value_text(value);
    if (*text && !strpbrk(text, " \t\n\v\f\r\""))
        return arena_copy(arena, text);
    struct buffer quoted = {0};
    value_quote(&quoted, text);
    return buffer_finish(&quoted, arena);
}

const char *describe_setting(struct arena *arena, enum flavor flavor, struct setting setting)
{
    const char *flag = setting.enabled ? "enabled" : "disabled";
    if (!flavor_has_data(flavor))
        return flag;
    const char *data = describe_value(arena, setting.data);
    return flavor_has_flag(flavor) ? arena_format(arena, "%s, %s", flag, data) : data;
}

const char *describe_state(struct arena *arena, const struct entity *entity)
{
    if (!entity_is_live(entity))
        return entity->state.active ? "disabled" : "inactive";
    return describe_setting(arena, entity->definition->flavor, *entity_setting(entity));
}

const char *describe_source(const struct entity *entity)
{
    const struct definition *definition = entity->definition;
    if (definition_is_settable(definition))
        return source_name(entity->state.source);
    return definition->is_calculated || definition->kind == KIND_INTERFACE ? "calculated" : "fixed";
}

const char *definition_find_doc(struct arena *arena, const struct definition *definition)
{
    if (!definition->doc)
        return NULL;
    const char *anchor = strchrnul(definition->doc, '#');
    const char *name = arena_copy_part(arena, definition->doc, (size_t)(anchor - definition->doc));
    const char *top = definition->package->version->path;
    const char *folders[] = {path_join(arena, top, "doc"), top};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *path = path_join(arena, folders[i], name);
        if (file_is_regular(path))
            return arena_format(arena, "%s%s", path, anchor);
    }
    return NULL;
}

struct legal_values entity_legal_values(struct config *config, const struct entity *entity,
                                        struct arena *arena)
{
    struct legal_values values = {0};
    const struct live_rule *rule = entity_rule(entity, RULE_LEGAL_VALUES);
    if (!rule || !flavor_has_data(entity->definition->flavor))
        return values;
    FOR_EACH (written, rule->rule->formula.items) {
        struct legal_item item = {.is_range = written->last != NULL};
        if (!config_evaluate(config, rule, written->first, &item.first, NULL) ||
            (item.is_range && !config_evaluate(config, rule, written->last, &item.last, NULL)))
            return (struct legal_values){0};
        /* An empty text is how CDL leaves a member out. */
        if (item.is_range || *value_text(item.first))
            vector_push(arena, &values, item);
    }
    return values;
}

const char *describe_legal_values(struct arena *arena, struct legal_values values)
{
    struct buffer text = {0};
    FOR_EACH (item, values) {
        buffer_add_all(&text, item == values.at ? "" : ", ", describe_value(arena, item->first));
        if (item->is_range)
            buffer_add_all(&text, " to ", describe_value(arena, item->last));
    }
    return buffer_finish(&text, arena);
}

static bool names_something_inactive(const struct live_rule *rule)
{
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++)
        if (rule->mentions[i].target && !rule->mentions[i].target->state.active)
            return true;
    return false;
}

bool entity_admits(struct config *config, const struct entity *entity, struct value data)
{
    const struct live_rule *rule = entity_rule(entity, RULE_LEGAL_VALUES);
    bool admitted;
    if (!rule || !flavor_has_data(entity->definition->flavor) ||
        (!entity->state.active && names_something_inactive(rule)))
        return true;
    return !config_evaluate_list(config, rule, data, &admitted, NULL) || admitted;
}
