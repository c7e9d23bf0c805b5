/*
 * Clearing up after a job that is interrupted or killed. Only then can it be told what a custom
 * step has left behind: by the next build, the user may have added files of their own.
 */
#ifndef BUILDER_JOBS_STEP_CLEANUP_H
#define BUILDER_JOBS_STEP_CLEANUP_H

#include <sys/types.h>

struct step_cleanup {
    pid_t id; /* -1 if none could be started; the job then runs without */
    int lifeline;
};

/*
 * Forks a process that signals to the build do not reach. It calls `clear_up` if this process and
 * all the programs that it starts from now on end without dismissing it. It shares the tree's
 * lock, so the next build waits for it.
 */
struct step_cleanup step_cleanup_start(void (*clear_up)(void *data), void *data);
void step_cleanup_dismiss(struct step_cleanup cleanup);

#endif
