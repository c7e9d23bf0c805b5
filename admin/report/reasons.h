/* An explanation as an indented tree, as a graph for Graphviz, or as JSON. */
#ifndef ADMIN_REPORT_REASONS_H
#define ADMIN_REPORT_REASONS_H

#include <stdio.h>

#include "admin/report/json.h"
#include "cdl/query/explain.h"

void print_reasons(FILE *out, struct reasons reasons);
void print_reasons_as_dot(struct reasons reasons);

/* A new reference. */
json_t *json_reasons(struct reasons reasons);

#endif
