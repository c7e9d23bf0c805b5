/* The steps that `pack` and `backport pack` share. */
#ifndef ADMIN_ECOSADMIN_AUTHORING_PACKING_H
#define ADMIN_ECOSADMIN_AUTHORING_PACKING_H

#include "admin/ecosadmin/context.h"

/* Refuses CDL that cannot load, and notes the files that it names. The repository has the packages.
 */
bool packing_read_cdl(struct context *context, struct repository *repository, struct pack *pack);

/* What `check PACKAGE` would say. It does not stop the packing, since even RedBoot has errors. */
void packing_print_findings(struct context *context, const struct pack *pack);

/* Writes the file that --output names, and prints what is left out; with -v also what is packed. */
bool packing_write(struct context *context, const struct pack *pack);

#endif
