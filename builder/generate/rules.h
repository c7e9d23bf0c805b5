/*
 * The makefiles that a build runs in a package's build directory. Like the original's, each sets
 * the package's variables and includes the repository's rules.mak.
 */
#ifndef BUILDER_GENERATE_RULES_H
#define BUILDER_GENERATE_RULES_H

#include "builder/plan/variables.h"

/* Rules and recipes seldom quote paths, so each of these is a stand-in if its place is awkward. */
struct package_places {
    const char *prefix;
    const char *root;
    const char *directory;
    const char *rules; /* "" for the built-in ones */
};

/* The definitions of HOST, PREFIX and the tools. */
void rules_print_tools(const struct plan *plan, struct buffer *out);

/* Those, the package's variables, and its rules. */
void rules_print(const struct plan *plan, const struct plan_package *package,
                 struct package_places places, struct buffer *out);

#endif
