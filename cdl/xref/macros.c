#include "cdl/xref/macros.h"

const char *action_macro(const struct action *action)
{
    if (action->kind != ACTION_DEFINE && action->kind != ACTION_IF_DEFINE)
        return NULL;
    return action->words.at[action->words.count - 1];
}

static void add_macro(struct arena *arena, struct table *index, struct option_macro macro)
{
    macro.other = table_get(index, macro.name);
    table_put(arena, index, macro.name, arena_copy_bytes(arena, &macro, sizeof macro));
}

static void add_entity(struct arena *arena, struct table *index, struct entity *entity,
                       const char *own)
{
    const char *system = "pkgconf/system.h";
    const struct definition *definition = entity->definition;
    if (!definition->no_define)
        add_macro(arena, index,
                  (struct option_macro){entity->name, entity,
                                        .header = definition->kind == KIND_PACKAGE ? system : own});
    FOR_EACH (action, definition->actions)
        if (action_macro(action))
            add_macro(arena, index,
                      (struct option_macro){action_macro(action), entity,
                                            .header = action->in_system_header ? system : own});
}

struct table macros_index(const struct config *config, struct arena *arena)
{
    struct table index = {0};
    FOR_EACH (package, config->packages) {
        const char *header =
            arena_format(arena, "pkgconf/%s", package_header_name(arena, (*package)->definition));
        FOR_EACH (entity, (*package)->entities)
            add_entity(arena, &index, entity, header);
    }
    return index;
}

/* Numbers, and the options that list their texts, are told from other macros that start alike. */
static bool may_have_value(const struct definition *definition, struct span value)
{
    if (!flavor_has_data(definition->flavor) || definition->kind == KIND_PACKAGE || !value.length)
        return false;
    const struct rule *legal = definition_rule(definition, RULE_LEGAL_VALUES);
    return is_digit(*value.at) ||
           (legal && memmem(legal->text, strlen(legal->text), value.at, value.length));
}

const struct option_macro *macros_find(const struct table *index, struct span name)
{
    const struct option_macro *macro = table_get_span(index, name);
    for (size_t length = name.length; !macro && length-- > 0;) {
        macro =
            name.at[length] == '_' ? table_get_span(index, (struct span){name.at, length}) : NULL;
        struct span value = {name.at + length + 1, name.length - length - 1};
        if (macro && !may_have_value(macro->entity->definition, value))
            macro = NULL;
    }
    return macro;
}
