#include "admin/report/conflicts_json.h"

json_t *json_inferred(struct entities inferred)
{
    json_t *array = json_array();
    FOR_EACH (entity, inferred) {
        json_t *item = json_add_object(array);
        json_put_text(item, "name", (*entity)->name);
        json_put_text(item, "value", value_text(entity_value(*entity)));
    }
    return array;
}

json_t *json_conflict(const struct conflict *conflict)
{
    static const char *const kinds[] = {
        [CONFLICT_UNSATISFIED] = "unsatisfied",
        [CONFLICT_ILLEGAL_VALUE] = "illegal_value",
        [CONFLICT_EVALUATION] = "evaluation",
        [CONFLICT_POLICY] = "policy",
    };
    json_t *object = json_object();
    json_put_text(object, "name", conflict->entity->name);
    json_put_text(object, "kind", kinds[conflict->kind]);
    json_put_text(object, "text", conflict->text);
    json_put_text(object, "expression", conflict->rule ? conflict->rule->rule->text : NULL);
    json_put_place(object, conflict->place);
    json_put_bool(object, "binding", conflict->binding);
    return object;
}

json_t *json_conflicts(struct conflicts conflicts)
{
    json_t *array = json_array();
    FOR_EACH (conflict, conflicts)
        json_array_append_new(array, json_conflict(conflict));
    return array;
}

json_t *json_suggestion(struct suggestion suggestion)
{
    json_t *array = json_array();
    FOR_EACH (change, suggestion) {
        json_t *item = json_add_object(array);
        json_put_text(item, "name", change->entity->name);
        json_put_setting(item, change->entity->definition->flavor, change->setting);
    }
    return array;
}

void json_put_setting(json_t *object, enum flavor flavor, struct setting setting)
{
    json_object_set_new(object, "enabled",
                        flavor_has_flag(flavor) ? json_boolean(setting.enabled) : json_null());
    json_put_text(object, "data", flavor_has_data(flavor) ? value_text(setting.data) : NULL);
}
