/*
 * Finding what is installed with the running program. Both functions look beside it first, as in a
 * build directory, and also cope with an installation that has been moved. On failure they report
 * what is missing and return NULL.
 */
#ifndef SUPPORT_INSTALLATION_H
#define SUPPORT_INSTALLATION_H

#include "support/diagnostics.h"

/* A file or directory of templates/, such as "starter". */
const char *installed_data(struct arena *arena, const char *name, struct diagnostics *diagnostics);

/* One of the pkglibexec_PROGRAMS, which users do not run themselves. */
const char *installed_program(struct arena *arena, const char *name,
                              struct diagnostics *diagnostics);

#endif
