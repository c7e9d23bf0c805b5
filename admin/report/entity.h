/* Entities, as text or as JSON. JSON values are new references. */
#ifndef ADMIN_REPORT_ENTITY_H
#define ADMIN_REPORT_ENTITY_H

#include <stdio.h>

#include "admin/report/json.h"
#include "cdl/query/profile.h"
#include "cdl/query/search.h"

void print_hits(struct hits hits, struct arena *arena);
void print_profile(FILE *out, const struct profile *profile, struct arena *arena);

/* Its name, value, activity and source. NULL gives null. */
json_t *json_state(const struct entity *entity);
json_t *json_hits(struct hits hits);
json_t *json_profile(const struct profile *profile);

#endif
