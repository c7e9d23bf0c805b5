/*
 * The make variables that flags and custom steps can refer to. They are defined once, as make
 * text: makefiles get the definitions, and everything else expands them.
 */
#ifndef BUILDER_PLAN_VARIABLES_H
#define BUILDER_PLAN_VARIABLES_H

#include "builder/plan/make_text.h"
#include "builder/plan/plan.h"

/* Each appends. The first gives PREFIX and the tools, which applications take over. */
void variables_of_tree(struct arena *arena, const struct plan *plan, struct make_variables *to);
/* REPOSITORY, PACKAGE, CFLAGS, INCLUDE_PATH and so on. */
void variables_of_package(struct arena *arena, const struct plan *plan,
                          const struct plan_package *package, struct make_variables *to);

/* Both sets; `package` may be NULL. */
struct make_scope plan_scope(struct arena *arena, const struct plan *plan,
                             const struct plan_package *package);

/* Whether make or the shell would take a character of it for syntax. */
bool path_is_awkward(const char *path);

/* Make text for the shell, with references to places quoted if their names need it. */
const char *quote_places(struct arena *arena, const struct plan *plan,
                         const struct plan_package *package, const char *text);

/* A step's target, from the build tree or absolute. */
const char *step_target(struct arena *arena, const struct plan *plan, const struct plan_step *step);
/* The same, except that the target X.o.d of a make_object stands for an object beside it. */
const char *step_product(struct arena *arena, const struct plan *plan,
                         const struct plan_step *step);

#endif
