#include "cdl/query/compare.h"

/* CDL takes "" and "-" for 0, but a header that is written with them does not. */
static bool has_digit(struct value value)
{
    return strpbrk(value_text(value), "0123456789") != NULL;
}

bool settings_agree(struct setting a, struct setting b)
{
    if (a.enabled != b.enabled)
        return false;
    if (has_digit(a.data) && has_digit(b.data))
        return value_equal(a.data, b.data);
    return text_equal(value_text(a.data), value_text(b.data));
}

static void compare_packages(struct comparison *comparison, struct arena *arena)
{
    FOR_EACH (package, comparison->before->packages)
        if (!config_find_package(comparison->after, (*package)->name))
            vector_push(arena, &comparison->packages,
                        (struct package_difference){(*package)->name, (*package)->version, NULL});
    FOR_EACH (package, comparison->after->packages) {
        const struct loaded_package *old =
            config_find_package(comparison->before, (*package)->name);
        if (!old || old->version != (*package)->version)
            vector_push(arena, &comparison->packages,
                        (struct package_difference){(*package)->name, old ? old->version : NULL,
                                                    (*package)->version});
    }
}

static bool has_users_value(const struct entity *entity)
{
    return definition_is_settable(entity->definition) && entity->state.source >= SOURCE_WIZARD;
}

static struct setting effect_of(const struct entity *entity)
{
    return (struct setting){entity && entity_is_live(entity), entity_value(entity)};
}

static bool stored_alike(const struct entity *before, const struct entity *after)
{
    return before->state.source == after->state.source &&
           (before->state.source == SOURCE_DEFAULT ||
            settings_agree(*entity_setting(before), *entity_setting(after)));
}

static void compare_entity(struct comparison *comparison, struct arena *arena,
                           const struct entity *before, const struct entity *after)
{
    const struct entity *either = after ? after : before;
    bool has_effect = !settings_agree(effect_of(before), effect_of(after));
    bool differs;
    if (!before || !after)
        differs = has_users_value(either);
    else if (either->definition->kind == KIND_PACKAGE)
        differs = before->state.active != after->state.active;
    else
        differs = has_effect || !stored_alike(before, after);
    if (differs)
        vector_push(arena, &comparison->values,
                    (struct value_difference){either->name, before, after, has_effect});
}

static struct conflicts conflicts_only_in(struct conflicts these, struct conflicts others,
                                          struct arena *arena)
{
    struct table known = {0};
    struct conflicts only = {0};
    FOR_EACH (other, others)
        table_add(arena, &known, arena_format(arena, "%s %s", other->entity->name, other->text));
    FOR_EACH (conflict, these)
        if (!table_get(&known,
                       arena_format(arena, "%s %s", conflict->entity->name, conflict->text)))
            vector_push(arena, &only, *conflict);
    return only;
}

struct comparison compare_configs(struct config *before, struct config *after, struct arena *arena)
{
    struct comparison comparison = {
        .before = before,
        .after = after,
        .target_differs = !text_equal(before->target, after->target),
        .template_differs = !text_equal(before->template_name, after->template_name),
    };
    compare_packages(&comparison, arena);
    for (struct entity *entity = NULL; (entity = config_next_entity(before, entity));)
        if (!config_find(after, entity->name))
            compare_entity(&comparison, arena, entity, NULL);
    for (struct entity *entity = NULL; (entity = config_next_entity(after, entity));)
        compare_entity(&comparison, arena, config_find(before, entity->name), entity);
    struct conflicts earlier = config_conflicts(before);
    struct conflicts later = config_conflicts(after);
    comparison.settled = conflicts_only_in(earlier, later, arena);
    comparison.arisen = conflicts_only_in(later, earlier, arena);
    return comparison;
}

bool comparison_is_equal(const struct comparison *comparison)
{
    FOR_EACH (value, comparison->values)
        if (value->has_effect)
            return false;
    return !comparison->target_differs && !comparison->template_differs &&
           !comparison->packages.count && !comparison->settled.count && !comparison->arisen.count;
}
