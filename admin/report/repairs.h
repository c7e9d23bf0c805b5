/* Repair's proposals, as text or as JSON. The arena is for scratch. */
#ifndef ADMIN_REPORT_REPAIRS_H
#define ADMIN_REPORT_REPAIRS_H

#include <stdio.h>

#include "admin/report/json.h"
#include "cdl/repair/repair.h"
#include "cdl/repair/stale.h"

/* "keeps all that you chose" */
const char *severity_summary(enum repair_severity severity);

void print_proposal(FILE *out, const struct proposal *proposal, struct arena *arena);
void print_repairs(const struct repairs *repairs, struct arena *arena);

/* Sets the members "needed", "proposals", "remarks", and "applied" to null. */
void json_put_repairs(json_t *object, const struct repairs *repairs, struct arena *arena);
/* A new reference. */
json_t *json_stale_value(const struct stale_value *stale);

#endif
