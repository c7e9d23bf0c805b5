/* What `doctor` finds, as text and as JSON. */
#ifndef ADMIN_REPORT_HAZARDS_H
#define ADMIN_REPORT_HAZARDS_H

#include "admin/report/json.h"
#include "builder/toolchain/doctor/examination.h"

/*
 * Prints each hazard with its cause and its fix, and then the lines that do nothing. `variant` is
 * NULL outside a project.
 */
void hazards_print(struct examination *examination, const char *variant);
/* Sets "compiler", "hazards" and "fixes". */
void hazards_put(json_t *document, struct examination *examination);

/* One message for a hazard, with a hint that says what to do. */
void hazard_report(const struct finding *hazard, enum severity severity,
                   struct diagnostics *diagnostics);

/*
 * Warns of the hazards that explain what a failed build has printed, and returns whether any does.
 * Sets "hazards", unless the document is NULL.
 */
bool hazards_explain_failure(struct examination *examination, const char *output, json_t *document,
                             struct diagnostics *diagnostics);

#endif
