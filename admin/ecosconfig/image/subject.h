/* What `size` and `sbom` describe: a linked program, with the plan that it was built by. */
#ifndef ADMIN_ECOSCONFIG_IMAGE_SUBJECT_H
#define ADMIN_ECOSCONFIG_IMAGE_SUBJECT_H

#include "admin/ecosconfig/context.h"
#include "builder/image/inventory.h"

/* A zeroed one is ready. Call subject_close whatever the other functions return. */
struct subject {
    struct plan plan; /* made from context->examination.fixed */
    struct inventory inventory;
    const struct plan_program *program; /* NULL unless it is a project's */
    bool overflows; /* the link failed for that, and the inventory is of what it would have made */
};

/* In place of context_prepare. It loads the configuration. */
bool subject_prepare(struct context *context);

/* Only plans, and writes nothing. */
bool subject_plan(struct subject *subject, struct context *context);

/*
 * `name` is a linked file or, in a project, a program, which is built first. There it may be NULL.
 * Whatever the build prints goes to standard error.
 */
bool subject_open(struct subject *subject, struct context *context, const char *name,
                  bool wants_headers);

void subject_close(struct subject *subject);

/*
 * Reads a project's program as it has just been linked, or as its failed link would have made it.
 * The request only says what is wanted: its paths are filled in here.
 */
bool take_program_inventory(struct inventory *inventory, struct context *context,
                            const struct plan *plan, const struct plan_program *program,
                            bool has_failed, struct inventory_request request);

bool is_elf_file(const char *path);

/* Whether a report may go to this path, or it is NULL. `reader` is the command that reads a
 * program. */
bool check_report(struct context *context, const char *path, const char *reader);
/* Replaces a file that the user has named, unless --no-updates. Check it beforehand. */
bool write_report(struct context *context, const char *path, struct span content);

#endif
