/* What the parts of the job that runs a custom step share. */
#ifndef BUILDER_JOBS_STEP_H
#define BUILDER_JOBS_STEP_H

#include "builder/jobs/job.h"
#include "support/digest.h"

/* The goal in a step's makefile. */
#define STEP_GOAL ".step"

struct step_run {
    struct job *job;
    struct cache *cache; /* NULL without the store */
    const struct plan_step *step;
    const char *target;
    struct words declared;    /* the prerequisites that exist */
    struct words searched;    /* the directories of those that are patterns, or absent */
    bool hides_prerequisites; /* they need make to expand them */
    struct words headers;     /* these three are all that the build has put in the trees so far */
    struct words archives;
    struct words earlier_outputs;
    struct words later_outputs; /* what the last build made after this step, in that order */
    struct words overwritten;   /* the files in its build directory that later steps have altered */
};

/* The step's own small makefile. It reaches places with awkward names through links. */
const char *step_makefile(struct job *job, const struct plan_step *step);
bool step_make_links(struct job *job, const struct plan_step *step);

/* Adds the variables that make text takes from the environment: those that it does not define. */
void digest_environment(struct arena *arena, struct digester *digester, const char *text);

/* Adds the identities of the programs that a step's commands start. `seen` saves repeating one. */
void digest_programs(struct job *job, struct digester *digester, const struct plan_step *step,
                     struct table *seen);

/* The first fills in what concerns the prerequisites, and the second all the lists. */
void step_find_declared(struct step_run *run);
void step_find_surroundings(struct step_run *run);

/* Takes the later outputs out of the trees. The result is for step_put_back. */
struct words step_put_aside(const struct step_run *run);
void step_put_back(const struct step_run *run, struct words moved);

/*
 * All the files that the step may have read, going by its recipe. `reported` are those that
 * compilers named, in a dependency file of the step's own and otherwise; either may be NULL.
 */
struct words step_inputs(const struct step_run *run, const struct words *own_report,
                         const struct words *other_report);

#endif
