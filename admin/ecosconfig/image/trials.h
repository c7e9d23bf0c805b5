/*
 * Other builds of a project's program: with a change made, or of another variant. Each is a run of
 * ecosconfig, so that it makes the change exactly as the user's own command would.
 */
#ifndef ADMIN_ECOSCONFIG_IMAGE_TRIALS_H
#define ADMIN_ECOSCONFIG_IMAGE_TRIALS_H

#include "admin/ecosconfig/image/subject.h"
#include "builder/image/sizes.h"

/* `size --try` and `size --suggest`. Both print their results, or put them in the JSON document. */
bool try_changes(struct context *context, const struct subject *subject,
                 const struct size_report *sizes, struct words assignments);
bool suggest_changes(struct context *context, struct subject *subject,
                     const struct size_report *sizes, double seconds);

bool size_of_variant(struct context *context, const char *variant, const char *program,
                     struct size_report *sizes);

#endif
