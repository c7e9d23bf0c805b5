#include "builder/jobs/step_cleanup.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

struct step_cleanup step_cleanup_start(void (*clear_up)(void *data), void *data)
{
    /* The writing end is inherited on purpose: the pipe stays open while any child lives. */
    int ends[2];
    if (pipe(ends) != 0)
        return (struct step_cleanup){-1, -1};
    fflush(stdout);
    pid_t id = fork();
    if (id == 0) {
        char byte;
        close(ends[1]);
        if (read(ends[0], &byte, 1) == 0)
            clear_up(data);
        _exit(0);
    }
    if (id > 0)
        setpgid(id, id);
    close(ends[0]);
    return (struct step_cleanup){id, ends[1]};
}

void step_cleanup_dismiss(struct step_cleanup cleanup)
{
    if (cleanup.id > 0) {
        kill(cleanup.id, SIGKILL);
        waitpid(cleanup.id, NULL, 0);
    }
    if (cleanup.lifeline >= 0)
        close(cleanup.lifeline);
}
