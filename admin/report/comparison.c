#include "admin/report/comparison.h"

#include <stdio.h>

#include "admin/report/conflicts_json.h"
#include "admin/report/entity.h"

enum { LEAST_SHARED_WORDS = 2 };

static void print_package(FILE *out, const struct package_difference *package)
{
    if (package->before && package->after)
        fprintf(out, "~ package %s: %s -> %s\n", package->name, package->before->name,
                package->after->name);
    else if (package->after)
        fprintf(out, "+ package %s %s\n", package->name, package->after->name);
    else if (package->before)
        fprintf(out, "- package %s %s\n", package->name, package->before->name);
}

/* A stored value is shown even while it is not in use. */
static const char *side_text(struct arena *arena, const struct entity *entity)
{
    if (!entity->state.active && entity->state.source == SOURCE_DEFAULT)
        return "inactive";
    return arena_format(
        arena, "%s (%s%s)",
        describe_setting(arena, entity->definition->flavor, *entity_setting(entity)),
        describe_source(entity), entity->state.active ? "" : ", inactive");
}

/* One flag among twenty is hard to spot. */
static void print_changed_words(FILE *out, const struct value_difference *value,
                                struct arena *arena)
{
    if (!value->before || !value->after)
        return;
    struct words before = words_split(arena, value_text(entity_setting(value->before)->data));
    struct words after = words_split(arena, value_text(entity_setting(value->after)->data));
    struct words dropped = words_without(arena, before, after);
    struct words added = words_without(arena, after, before);
    if (before.count - dropped.count < LEAST_SHARED_WORDS)
        return;
    if (dropped.count)
        fprintf(out, "    without: %s\n", words_join(arena, dropped, " "));
    if (added.count)
        fprintf(out, "    with: %s\n", words_join(arena, added, " "));
}

static void print_value(FILE *out, const struct value_difference *value, struct arena *arena)
{
    if (value->before && value->after)
        fprintf(out, "~ %s: %s -> %s\n", value->name, side_text(arena, value->before),
                side_text(arena, value->after));
    else if (value->after)
        fprintf(out, "+ %s: %s\n", value->name, side_text(arena, value->after));
    else if (value->before)
        fprintf(out, "- %s: %s\n", value->name, side_text(arena, value->before));
    print_changed_words(out, value, arena);
}

static void print_conflicts(FILE *out, char sign, struct conflicts conflicts, struct arena *arena)
{
    FOR_EACH (conflict, conflicts)
        fprintf(out, "%c conflict in %s: %s\n", sign, conflict->entity->name,
                text_on_one_line(arena, conflict->text));
}

void print_comparison(FILE *out, const struct comparison *comparison, bool all, struct arena *arena)
{
    const struct config *before = comparison->before;
    const struct config *after = comparison->after;
    if (comparison->target_differs)
        fprintf(out, "~ target: %s -> %s\n", before->target, after->target);
    if (comparison->template_differs)
        fprintf(out, "~ template: %s -> %s\n", before->template_name, after->template_name);
    FOR_EACH (package, comparison->packages)
        print_package(out, package);
    FOR_EACH (value, comparison->values)
        if (all || value->has_effect)
            print_value(out, value, arena);
    print_conflicts(out, '-', comparison->settled, arena);
    print_conflicts(out, '+', comparison->arisen, arena);
}

static json_t *json_sides(const char *before, const char *after)
{
    return json_pack("{s:o, s:o}", "before", json_text(before), "after", json_text(after));
}

void json_put_comparison(json_t *object, const struct comparison *comparison)
{
    const struct config *before = comparison->before;
    const struct config *after = comparison->after;
    json_put_bool(object, "equal", comparison_is_equal(comparison));
    json_object_set_new(object, "target", json_sides(before->target, after->target));
    json_object_set_new(object, "template",
                        json_sides(before->template_name, after->template_name));
    json_t *packages = json_put_array(object, "packages");
    FOR_EACH (package, comparison->packages) {
        json_t *item = json_add_object(packages);
        json_put_text(item, "name", package->name);
        json_put_text(item, "before", package->before ? package->before->name : NULL);
        json_put_text(item, "after", package->after ? package->after->name : NULL);
    }
    json_t *values = json_put_array(object, "values");
    FOR_EACH (value, comparison->values) {
        json_t *item = json_add_object(values);
        json_put_text(item, "name", value->name);
        json_object_set_new(item, "before", json_state(value->before));
        json_object_set_new(item, "after", json_state(value->after));
        json_put_bool(item, "has_effect", value->has_effect);
    }
    json_object_set_new(object, "settled", json_conflicts(comparison->settled));
    json_object_set_new(object, "arisen", json_conflicts(comparison->arisen));
}
