/* The U and C lines as JSON. Each function gives a new reference. */
#ifndef ADMIN_REPORT_CONFLICTS_JSON_H
#define ADMIN_REPORT_CONFLICTS_JSON_H

#include "admin/report/json.h"
#include "cdl/config/conflict.h"
#include "cdl/infer/infer.h"

json_t *json_inferred(struct entities inferred);
json_t *json_conflict(const struct conflict *conflict);
json_t *json_conflicts(struct conflicts conflicts);
json_t *json_suggestion(struct suggestion suggestion);

/* Sets the members "enabled" and "data", each null if the flavor has no such part. */
void json_put_setting(json_t *object, enum flavor flavor, struct setting setting);

#endif
