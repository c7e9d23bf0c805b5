/* What the parts of a custom step's job share. */
#ifndef BUILDER_JOBS_STEP_H
#define BUILDER_JOBS_STEP_H

#include "builder/jobs/jobs.h"

struct step {
    struct task task; /* first, so that a task leads back here */
    struct job job;
    struct build *build;
    const struct plan_step *planned;
    size_t index;
    struct question question;
    const char *answer;

    /* These come from the answer. */
    struct file *target;
    struct words prerequisites;
    struct recipe recipe;

    struct table before; /* the value of each file in the trees when it started */
    struct moment start;
};

/* step_recipe.c */

/* A preview takes the prerequisites as they are written, whether or not they exist. */
struct step *step_new(struct build *build, const struct plan_step *planned, bool is_preview);
/* Fills in all that follows from the answer to the step's question. */
bool step_describe(struct step *step, const char *answer);
/* Adds the reads that are known before it runs to the task's `named`. */
void step_find_inputs(struct step *step);
/* The makefile that runs the recipe as it was expanded. */
const char *step_makefile(struct step *step);

/* step_outputs.c */

/* Notes what is in the trees before the step runs. */
void step_look_before(struct step *step);
/* What has changed in the trees since. */
struct outputs step_outputs(struct step *step, const struct record *old);

#endif
