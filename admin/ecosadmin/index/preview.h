/* The part of `upgrade --dry-run` that configures every target. */
#ifndef ADMIN_ECOSADMIN_INDEX_PREVIEW_H
#define ADMIN_ECOSADMIN_INDEX_PREVIEW_H

#include "admin/ecosadmin/context.h"

/* Prints how each target differs between context->repository and `after`. */
bool preview_upgrade(struct context *context, struct repository *after, struct words packages,
                     const char *template_name);

#endif
