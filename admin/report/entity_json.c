#include "admin/report/entity.h"

#include "admin/report/conflicts_json.h"

json_t *json_state(const struct entity *entity)
{
    if (!entity)
        return json_null();
    json_t *object = json_object();
    json_put_text(object, "name", entity->name);
    json_put_text(object, "value", value_text(entity_value(entity)));
    json_put_bool(object, "active", entity->state.active);
    json_put_setting(object, entity->definition->flavor, *entity_setting(entity));
    json_put_text(object, "source", describe_source(entity));
    return object;
}

static json_t *json_summary(const struct definition *definition, const struct entity *entity)
{
    json_t *object = json_object();
    json_put_text(object, "name", definition->name->text);
    json_put_text(object, "kind", kind_name(definition->kind));
    json_put_text(object, "flavor", flavor_name(definition->flavor));
    json_put_text(object, "display", definition->display);
    json_put_text(object, "package", definition->package->version->package->name);
    json_put_text(object, "version", definition->package->version->name);
    json_put_place(object, definition->place);
    json_object_set_new(object, "state", json_state(entity));
    return object;
}

json_t *json_hits(struct hits hits)
{
    static const char *const places[] = {"name", "display", "description"};
    json_t *array = json_array();
    FOR_EACH (hit, hits) {
        json_t *item = json_summary(hit->definition, hit->entity);
        json_put_text(item, "found_in", places[hit->match]);
        json_array_append_new(array, item);
    }
    return array;
}

static json_t *json_settings(const struct entity *entity)
{
    json_t *array = json_array();
    if (!entity || !definition_is_settable(entity->definition))
        return array;
    for (enum source source = SOURCE_DEFAULT; source < SOURCE_COUNT; source++) {
        if (!entity_has_setting(entity, source))
            continue;
        json_t *item = json_add_object(array);
        json_put_text(item, "source", source_name(source));
        json_put_setting(item, entity->definition->flavor, entity->state.settings[source]);
    }
    return array;
}

static json_t *json_legal_values(struct legal_values values)
{
    json_t *array = json_array();
    FOR_EACH (value, values) {
        json_t *item = json_add_object(array);
        json_put_text(item, "first", value_text(value->first));
        json_put_text(item, "last", value->is_range ? value_text(value->last) : NULL);
    }
    return array;
}

json_t *json_profile(const struct profile *profile)
{
    json_t *object = json_summary(profile->definition, profile->entity);
    json_put_text(object, "description", profile->definition->description);
    json_put_text(object, "doc", profile->definition->doc);
    json_put_text(object, "doc_path", profile->doc_path);
    json_put_text(object, "parent", profile->parent);
    json_t *properties = json_put_array(object, "properties");
    FOR_EACH (property, profile->properties) {
        json_t *item = json_add_object(properties);
        json_put_text(item, "keyword", property->keyword);
        json_put_text(item, "text", property->text);
        json_put_place(item, property->place);
    }
    json_object_set_new(object, "settings", json_settings(profile->entity));
    json_object_set_new(object, "legal_values", json_legal_values(profile->legal_values));
    json_put_words(object, "children", profile->children);
    json_put_words(object, "implementors", profile->implementors);
    json_put_words(object, "used_by", profile->users);
    json_object_set_new(object, "conflicts", json_conflicts(profile->conflicts));
    return object;
}
