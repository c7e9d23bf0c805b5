/*
 * What shell commands read: a custom step's recipe as make has expanded it, or a link. Every file
 * and program that they name is an input. Commands that are more than file utilities and the
 * compiler may read anything, so their job must assume the worst.
 */
#ifndef BUILDER_INPUTS_RECIPE_H
#define BUILDER_INPUTS_RECIPE_H

#include "builder/inputs/headers.h"
#include "builder/inputs/shell.h"

/* A flag that starts so stands for others until the recipe runs. None of those changes what it
 * reads. */
#define STAND_IN_FLAG "-fcdlkit-"

struct recipe {
    /* The caller sets these. */
    const char *directory; /* the package's build directory, where it runs */
    const char *sources;   /* the package's directory in the repository */
    const char *text;
    struct words variables; /* NAME=VALUE for what it has in its environment, CC among them */

    /* recipe_read sets these. */
    struct shell_commands commands;
    VECTOR(struct compiler_call *) calls;
    const char *opaque_reason;      /* why it may read more than it names, or NULL */
    const char *uncacheable_reason; /* why its results are not shared, or NULL */
    bool shows_places;              /* in a form that a search of its results might not find */

    /* recipe_find_inputs sets these. */
    struct table paths;      /* the files that its words name, whether or not they exist */
    struct table base_names; /* the last components of those */
    struct files outside;    /* those that are neither in its package nor in the trees */
};

/* Looks at no file but the compiler's, so it is quick enough for a job that is not due. */
void recipe_read(struct state *state, struct recipe *recipe);

/* Adds the inputs that are known before the run. `prerequisites` are as make has found them. */
void recipe_find_inputs(struct state *state, struct recipe *recipe, struct words prerequisites,
                        struct input_set *reads);
/* Adds what its compilers have read since `start`. False if one of them does not tell. */
bool recipe_trace(struct state *state, struct recipe *recipe, struct moment start,
                  struct input_set *reads);

/* Whether it names the path, or copies something of that name into a directory that it names. */
bool recipe_names(struct state *state, const struct recipe *recipe, const char *path);

#endif
