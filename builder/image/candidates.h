/* What might be switched off or removed to make a program smaller. Only a build can tell. */
#ifndef BUILDER_IMAGE_CANDIDATES_H
#define BUILDER_IMAGE_CANDIDATES_H

#include "builder/image/inventory.h"

struct candidate {
    const struct entity
        *entity;     /* a package to remove, or else an option or component to disable */
    double estimate; /* of the bytes that depend on it */
};

struct candidates {
    VECTOR_OF(struct candidate);
};

/*
 * The likeliest first. What no source of the program compiles for, or tests, is left out. They
 * live in the inventory's arena, which must have its headers.
 */
struct candidates find_candidates(struct inventory *inventory);

#endif
