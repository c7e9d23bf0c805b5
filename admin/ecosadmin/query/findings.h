/* What both `list` and `check` find wrong. */
#ifndef ADMIN_ECOSADMIN_QUERY_FINDINGS_H
#define ADMIN_ECOSADMIN_QUERY_FINDINGS_H

#include "repository/database/inventory.h"

/*
 * Reports the databases' faults. Those within one record are warnings, unless `is_strict`. False
 * if there was an error.
 */
bool report_database_faults(const struct inventory *inventory, bool is_strict,
                            struct diagnostics *diagnostics);

/* Warns of records whose directory is missing or holds no version. */
void report_absent_packages(const struct inventory *inventory, struct diagnostics *diagnostics);

#endif
