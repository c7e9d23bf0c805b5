#include "cdl/diff/option_diff.h"

static const char *default_of(struct arena *arena, const struct definition *definition)
{
    const struct rule *rule = definition_rule(
        definition, definition->is_calculated ? RULE_CALCULATED : RULE_DEFAULT_VALUE);
    if (!rule)
        return definition_is_settable(definition) ? "0" : "none";
    const char *text = expression_text(arena, &rule->formula, rule->formula.root);
    return definition->is_calculated ? text_concatenate(arena, "calculated ", text) : text;
}

static struct table entities_by_name(struct arena *arena, const struct package_definition *package)
{
    struct table table = {0};
    FOR_EACH (entity, package->entities)
        table_put(arena, &table, (*entity)->name->text, *entity);
    return table;
}

struct option_differences options_compare(struct arena *arena,
                                          const struct package_definition *before,
                                          const struct package_definition *after)
{
    struct option_differences differences = {0};
    struct table old = entities_by_name(arena, before), fresh = entities_by_name(arena, after);
    FOR_EACH (entity, before->entities)
        if (!table_get(&fresh, (*entity)->name->text))
            vector_push(arena, &differences,
                        (struct option_difference){(*entity)->name->text,
                                                   kind_name((*entity)->kind),
                                                   default_of(arena, *entity), NULL});
    FOR_EACH (entity, after->entities) {
        const struct definition *had = table_get(&old, (*entity)->name->text);
        struct option_difference option = {(*entity)->name->text, kind_name((*entity)->kind),
                                           had ? default_of(arena, had) : NULL,
                                           default_of(arena, *entity)};
        if (!had || !text_equal(option.before, option.after))
            vector_push(arena, &differences, option);
    }
    return differences;
}
