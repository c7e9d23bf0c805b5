/*
 * Inferred values that a change of values leaves without a cause. Inference never takes a value
 * back, so undoing a choice does not undo what followed from it.
 */
#ifndef CDL_WORKSPACE_LEFTOVERS_H
#define CDL_WORKSPACE_LEFTOVERS_H

#include "cdl/config/trial.h"

/*
 * The entities of `after` whose inferred values have an effect, and can be dropped together without
 * a conflict. The template's are left out, and those that had no cause in `before` either.
 * Both have the same packages, and neither changes.
 */
struct entities leftovers_find(const struct config *before, const struct config *after,
                               struct arena *arena);

#endif
