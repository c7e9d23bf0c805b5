/* Records in the JSON of `list` and `inspect`. Each function returns a new reference. */
#ifndef ADMIN_ECOSADMIN_QUERY_RECORDS_JSON_H
#define ADMIN_ECOSADMIN_QUERY_RECORDS_JSON_H

#include "admin/report/json.h"
#include "repository/database/database.h"

json_t *package_json(const struct package_record *package, struct words versions);
json_t *target_json(const struct target_record *target);

#endif
