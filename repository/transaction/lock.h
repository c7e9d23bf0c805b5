/* One writer at a time. The lock ends with its process, however that ends. */
#ifndef REPOSITORY_TRANSACTION_LOCK_H
#define REPOSITORY_TRANSACTION_LOCK_H

#include "support/diagnostics.h"

struct lock {
    const char *path; /* NULL while it is not held */
    int descriptor;
};

/* Waits if need be, with a warning. The path must outlive the lock. */
bool lock_take(struct lock *lock, const char *path, struct diagnostics *diagnostics);

/* Also removes the file. Does nothing if the lock is not held. */
void lock_release(struct lock *lock);

/* Whether any process holds it just now. This needs no write access. */
bool lock_is_held(const char *path);

#endif
