/* How long work tells of itself, and learns that it should stop. */
#ifndef REPOSITORY_EPK_PROGRESS_H
#define REPOSITORY_EPK_PROGRESS_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

/* A zeroed one does nothing. */
struct progress {
    bool (*step)(void *data, const char *activity, size_t files); /* false asks to stop */
    void *data;
};

/* False, with errno set, if the work should stop. */
static inline bool progress_step(struct progress progress, const char *activity, size_t files)
{
    if (!progress.step || progress.step(progress.data, activity, files))
        return true;
    errno = ECANCELED;
    return false;
}

#endif
