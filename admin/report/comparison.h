/* The differences between two configurations, as text or as JSON. */
#ifndef ADMIN_REPORT_COMPARISON_H
#define ADMIN_REPORT_COMPARISON_H

#include <stdio.h>

#include "admin/report/json.h"
#include "cdl/query/compare.h"

/* `all` includes the differences that have no effect. */
void print_comparison(FILE *out, const struct comparison *comparison, bool all,
                      struct arena *arena);

void json_put_comparison(json_t *object, const struct comparison *comparison);

#endif
