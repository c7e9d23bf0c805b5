/* What recipe.c and recipe_names.c share. */
#ifndef BUILDER_INPUTS_RECIPE_INTERNAL_H
#define BUILDER_INPUTS_RECIPE_INTERNAL_H

#include "builder/inputs/recipe.h"

/* The value of one of the recipe's `variables`, or NULL. */
const char *recipe_variable(const struct recipe *recipe, struct span name);
/* The command has at least one word. */
bool recipe_is_compiler(struct arena *arena, const struct recipe *recipe, struct words command);

#endif
