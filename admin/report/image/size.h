/* Sizes as text, as JSON and as a page. */
#ifndef ADMIN_REPORT_IMAGE_SIZE_H
#define ADMIN_REPORT_IMAGE_SIZE_H

#include "admin/report/json.h"
#include "builder/image/sizes.h"

/* "package", "file" or "symbol" */
const char *size_level_name(enum size_level level);

/* The regions, the rows of one level, and the totals. */
void size_print(const struct size_report *sizes, enum size_level level);
void size_print_difference(const struct size_report *change, enum size_level level);

/* Sets "program", "rom", "ram", "regions", and the rows of every level. */
void size_put_json(json_t *object, const struct size_report *sizes);
/* Both take what `size --json` has printed, less its regions. The report lives in the arena. */
bool size_take_json(struct size_report *sizes, struct arena *arena, const json_t *document);
bool size_read_json(struct size_report *sizes, struct arena *arena, const char *path,
                    struct diagnostics *diagnostics);

void size_print_trials(struct size_trials trials);
void size_print_suggestions(const struct size_suggestions *found);
json_t *size_trials_json(struct size_trials trials);
void size_put_suggestions(json_t *object, const struct size_suggestions *found);

/* Appends one HTML page that needs no other file. */
bool size_print_page(const struct size_report *sizes, struct buffer *out,
                     struct diagnostics *diagnostics);

/* Hints that say what takes most of a memory that is too full, and what sets its size. */
void size_explain_excess(struct inventory *inventory, const struct size_scope *scope,
                         struct diagnostics *diagnostics);

#endif
