/* What `size` and `sbom` describe: a linked program, with the plan that it was built by. */
#ifndef ADMIN_ECOSCONFIG_IMAGE_SUBJECT_H
#define ADMIN_ECOSCONFIG_IMAGE_SUBJECT_H

#include "admin/ecosconfig/context.h"
#include "builder/image/inventory.h"

/* A zeroed one is ready. Call subject_close whatever the other functions return. */
struct subject {
    struct config *config; /* that the plan was made from */
    struct plan plan;
    struct inventory inventory;
    struct words derived_files; /* the program in other formats */
};

/* Only plans the libraries, and writes nothing. */
bool subject_plan(struct subject *subject, struct context *context);

/* Reads a program that has been linked with the build tree's libraries. */
bool subject_open(struct subject *subject, struct context *context, const char *program,
                  bool wants_headers);

void subject_close(struct subject *subject);

/* Replaces a file that the user has named, unless --no-updates. Check it beforehand. */
bool write_report(struct context *context, const char *path, struct span content);

#endif
