/* How the programs show errors and warnings. */
#ifndef ADMIN_REPORT_MESSAGES_H
#define ADMIN_REPORT_MESSAGES_H

#include "support/diagnostics.h"

/* Diagnostics that go to standard error. `program` stands where there is no file to name. */
struct diagnostics messages_to_stderr(const char *program);

/* The status to exit with. It is 1 also if standard output could not be written. */
int messages_exit_status(struct diagnostics *diagnostics, bool succeeded);

#endif
