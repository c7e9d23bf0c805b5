/* The U and C lines, on standard output. Scripts read them, so their form is the original's. */
#ifndef ADMIN_REPORT_CONFLICTS_H
#define ADMIN_REPORT_CONFLICTS_H

#include "cdl/config/conflict.h"
#include "cdl/infer/infer.h"

void print_inferred(struct entities inferred);
void print_conflict(const struct conflict *conflict);
void print_suggestion(struct suggestion suggestion);

#endif
