/*
 * The make variables that flags and custom steps can refer to. They are defined once, as make
 * text: the makefiles of a build get the definitions, and `tree` expands them roughly.
 */
#ifndef BUILDER_PLAN_VARIABLES_H
#define BUILDER_PLAN_VARIABLES_H

#include "builder/plan/make_text.h"
#include "builder/plan/plan.h"

/* A package's flags before the rules have edited them. No caller of make has such a name. */
#define PACKAGE_CFLAGS "cdlkit.cflags"

/* The options that a package adds to INCLUDE_PATH. */
#define PACKAGE_INCLUDE_PATH                                                                       \
    "-I$(PREFIX)/include -I$(REPOSITORY)/$(PACKAGE) -I$(REPOSITORY)/$(PACKAGE)/src "               \
    "-I$(REPOSITORY)/$(PACKAGE)/tests -I."

/* HOST, PREFIX and the tools: the six that applications copy from the top makefile. */
struct make_variables variables_of_tree(struct arena *arena, const struct plan *plan);

/* Make text for flags, less those that fixes add for the other language. gcc would warn of them. */
#define FLAGS_FOR_C(text)                                                                          \
    "$(subst -fno-sized-deallocation,,$(subst -fno-threadsafe-statics,,"                           \
    "$(subst -fno-use-cxa-atexit,,$(subst -std=gnu++14,," text "))))"
#define FLAGS_FOR_CXX(text) "$(subst -fgnu89-inline,," text ")"

/* CFLAGS, ACTUAL_CFLAGS and ACTUAL_CXXFLAGS, as the built-in rules make them of PACKAGE_CFLAGS. */
enum { EDITED_FOR_ALL, EDITED_FOR_C, EDITED_FOR_CXX, EDITED_FLAGS_COUNT };
extern const struct make_variable edited_flags[EDITED_FLAGS_COUNT];

/* All the variables of a package, which may be NULL. */
struct make_scope plan_scope(struct arena *arena, const struct plan *plan,
                             const struct plan_package *package);
/* The same for files that users share, which may have only as much of the environment as CDL. */
struct make_scope plan_public_scope(struct arena *arena, const struct plan *plan,
                                    const struct plan_package *package);

/* Whether make or the shell would take a character of the path for syntax. */
bool path_is_awkward(const char *path);

/* A step's target, from the build tree or absolute. */
const char *step_target(struct arena *arena, const struct plan *plan, const struct plan_step *step);
/* The same, except that the target X.o.d of a make_object stands for an object beside it. */
const char *step_product(struct arena *arena, const struct plan *plan,
                         const struct plan_step *step);

#endif
