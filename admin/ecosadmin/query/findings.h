/* What `list`, `check` and `pack` find wrong. */
#ifndef ADMIN_ECOSADMIN_QUERY_FINDINGS_H
#define ADMIN_ECOSADMIN_QUERY_FINDINGS_H

#include "admin/report/json.h"
#include "cdl/lint/finding.h"
#include "repository/database/inventory.h"

/*
 * Reports the databases' faults. Those within one record are warnings, unless `is_strict`. False
 * if there was an error.
 */
bool report_database_faults(const struct inventory *inventory, bool is_strict,
                            struct diagnostics *diagnostics);

/* Warns of records whose directory is missing or holds no version. */
void report_absent_packages(const struct inventory *inventory, struct diagnostics *diagnostics);

/* Adds them to `array`, or else prints them to `stream`. False if any is an error. */
bool show_lint_findings(struct lint_findings findings, json_t *array, FILE *stream);

#endif
