/* What `list`, `check` and `inspect` find wrong, and how it is printed. */
#ifndef ADMIN_ECOSADMIN_FINDINGS_H
#define ADMIN_ECOSADMIN_FINDINGS_H

#include "admin/report/json.h"
#include "repository/inventory.h"

/*
 * Reports the databases' faults. Those within one record are warnings, unless `is_strict`. False
 * if there was an error.
 */
bool report_database_faults(const struct inventory *inventory, bool is_strict,
                            struct diagnostics *diagnostics);

/* Warns of records whose directory is missing or holds no version. */
void report_absent_packages(const struct inventory *inventory, struct diagnostics *diagnostics);

void findings_print(struct diagnostic_list findings);
/* Sets the members "findings", "errors" and "warnings". */
void findings_put_json(json_t *document, struct diagnostic_list findings);
size_t findings_count(struct diagnostic_list findings, enum severity severity);

#endif
