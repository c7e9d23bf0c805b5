/* Installing distributions, for `add` and for the commands that fetch them. */
#ifndef ADMIN_ECOSADMIN_CHANGE_ADD_H
#define ADMIN_ECOSADMIN_CHANGE_ADD_H

#include "admin/ecosadmin/context.h"

extern const struct flag accept_license_flag;

/*
 * Unpacks, checks and stages them, and then has each licence accepted. The caller sets `file`, and
 * what it knows of `origin`; messages use the origin's location, if there is one.
 */
bool add_distributions(struct context *context, struct change *change,
                       struct distributions distributions);

#endif
