#include "builder/jobs/step_cleanup.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include "builder/plan/plan.h"

/* Returns the descriptor that holds the lock. */
static int lock_state_directory(void)
{
    int directory = open(STATE_DIRECTORY, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory >= 0)
        flock(directory, LOCK_EX);
    return directory;
}

struct step_cleanup step_cleanup_start(void (*clear_up)(void *data), void *data)
{
    /* The writing end is inherited on purpose: the pipe ends when the last holder does. */
    int ends[2];
    if (pipe(ends) != 0)
        return (struct step_cleanup){-1, -1};
    int lock = lock_state_directory();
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
    if (lock >= 0)
        close(lock);
    close(ends[0]);
    return (struct step_cleanup){id, ends[1]};
}

void step_cleanup_dismiss(struct step_cleanup guardian)
{
    if (guardian.id > 0) {
        kill(guardian.id, SIGKILL);
        waitpid(guardian.id, NULL, 0);
    }
    if (guardian.lifeline >= 0)
        close(guardian.lifeline);
}

void step_cleanup_await(void)
{
    int lock = lock_state_directory();
    if (lock >= 0)
        close(lock);
}
