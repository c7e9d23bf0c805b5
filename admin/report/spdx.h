/* A configuration's bill of materials, as an SPDX 2.3 document. */
#ifndef ADMIN_REPORT_SPDX_H
#define ADMIN_REPORT_SPDX_H

#include <time.h>

#include "admin/report/json.h"
#include "builder/plan/plan.h"

/* A new reference. NULL if a source cannot be read, which has been reported. */
json_t *spdx_document(struct config *config, const struct plan *plan, time_t created);

/* For spdx.c: a package's licence as SPDX writes it. Adds what SPDX does not list to `texts`. */
const char *spdx_license(struct arena *arena, const struct meta *meta, json_t *texts);

/* Text with a hyphen for each character that an SPDX identifier cannot have. */
char *spdx_name(struct arena *arena, const char *text);

#endif
