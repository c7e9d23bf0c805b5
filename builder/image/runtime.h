/* What the toolchain itself may add to a program: its libraries, start-up files and headers. */
#ifndef BUILDER_IMAGE_RUNTIME_H
#define BUILDER_IMAGE_RUNTIME_H

#include "builder/plan/plan.h"

/* All is empty if the compiler is not installed. */
struct runtime {
    struct words library_folders;
    struct words libraries;
    struct words header_folders;
};

/* Asks the configuration's compiler. */
struct runtime runtime_find(struct arena *arena, const struct plan *plan);

/* Whether a library or an object is the toolchain's. */
bool runtime_owns(const struct runtime *runtime, const char *path);

#endif
