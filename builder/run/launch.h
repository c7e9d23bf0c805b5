/* Starting a firmware program, by itself or through a shell command. */
#ifndef BUILDER_RUN_LAUNCH_H
#define BUILDER_RUN_LAUNCH_H

#include "support/arena.h"

/* Shell text with the quoted program in place of each {}, or else as its last word. */
const char *runner_command(struct arena *arena, const char *runner, const char *program);

/* Puts the errno of a failed start in words. */
const char *why_not_started(struct arena *arena, const char *program, int error);

#endif
