/* What a migration did, as text on standard output or as JSON. */
#ifndef ADMIN_REPORT_MIGRATION_H
#define ADMIN_REPORT_MIGRATION_H

#include "admin/report/json.h"
#include "cdl/migrate/migrate.h"

/* Unless `verbose`, long lists of what lost the user nothing are only counted. */
void print_migration(const struct migration *migration, bool verbose);

void json_put_migration(json_t *object, const struct migration *migration);

#endif
