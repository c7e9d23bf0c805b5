/* Programs that are too large: for a region of the board, or for a `budget` line. */
#ifndef ADMIN_ECOSCONFIG_IMAGE_LIMITS_H
#define ADMIN_ECOSCONFIG_IMAGE_LIMITS_H

#include "admin/ecosconfig/context.h"
#include "builder/image/inventory.h"

/* Reports each excess with its causes. An overflow is always an error. False after an error. */
bool check_limits(struct context *context, struct inventory *inventory, enum severity of_budgets);

/*
 * Ends a build of these goals in a project: it explains the overflows of a failed one, and holds
 * the programs of any other to the budgets. Returns whether the build counts as a success.
 */
bool check_programs_fit(struct context *context, const struct plan *plan, struct words goals,
                        bool is_built);

/* The same for make and Ninja, which have no configuration at hand. It runs ecosconfig again. */
bool check_programs_fit_in_tree(const struct plan *plan, struct words goals, bool is_built);

#endif
