/* ecosconfig --job: the build as make or Ninja starts it (see builder/generate/generate.h). */
#ifndef ADMIN_ECOSCONFIG_TREE_JOB_H
#define ADMIN_ECOSCONFIG_TREE_JOB_H

#include "builder/generate/generate.h"

/* Takes the words after JOB_FLAG, and returns the exit status. */
int job_main(struct words words);

#endif
