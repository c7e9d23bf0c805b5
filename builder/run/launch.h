/* Starting a firmware program, by itself or through a shell command. */
#ifndef BUILDER_RUN_LAUNCH_H
#define BUILDER_RUN_LAUNCH_H

#include "support/arena.h"
#include "support/text.h"

/* Shell text with the quoted program in place of each {}, or else as its last word. */
const char *runner_command(struct arena *arena, const char *runner, const char *program);

/* The same, and {bin}, {hex} and {srec} stand for the images beside the program's ELF file. */
const char *flasher_command(struct arena *arena, const char *flasher, const char *program);
/* The formats that it names in that way. */
struct words flasher_formats(struct arena *arena, const char *flasher);

/* Puts the errno of a failed start in words. */
const char *why_not_started(struct arena *arena, const char *program, int error);

#endif
