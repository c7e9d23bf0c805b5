/* `check --targets --build`: building a small program for each target. */
#ifndef ADMIN_ECOSADMIN_QUERY_SWEEP_H
#define ADMIN_ECOSADMIN_QUERY_SWEEP_H

#include "admin/ecosadmin/context.h"

extern const struct flag sweep_template_flag, sweep_jobs_flag;

/* The targets whose names match a shell pattern, or all if there is none. True if they all link. */
bool sweep_targets(struct context *context, struct words patterns);

#endif
