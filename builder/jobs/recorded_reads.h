/* What the records of a build tree say went into some of its objects. */
#ifndef BUILDER_JOBS_RECORDED_READS_H
#define BUILDER_JOBS_RECORDED_READS_H

#include "builder/plan/plan.h"

struct recorded_read {
    const char *path;   /* absolute */
    const char *sha256; /* of what it held then; NULL if that is not known */
};

struct recorded_reads {
    VECTOR_OF(struct recorded_read);
};

/*
 * `products` are those of compilations or custom steps, absolute or from the build tree. One that
 * has no record adds nothing.
 */
struct recorded_reads recorded_reads_of(struct arena *arena, const struct plan *plan,
                                        struct words products);

#endif
