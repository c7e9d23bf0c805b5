#include "support/script_limits.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/files.h"

enum { LARGEST_STACK = 1 << 30 };

/* Signal handlers can reach nothing but globals. */
static const char *volatile current_script;
static struct exit_hook *hooks;
static int pipe_to_parent = -1; /* in a rehearsal */
static unsigned holders;
static struct rlimit usual_memory;
static uintptr_t stack_top;
static struct sigaction usual_fault_action;

static void say(const char *text)
{
    (void)file_write_all(STDERR_FILENO, text, strlen(text));
}

/* A package chooses the names of its files, so they must not steer the terminal. */
static void say_name(const char *name)
{
    for (; *name; name++)
        say((unsigned char)*name < ' ' || *name == '\x7f' ? "?" : (char[]){*name, '\0'});
}

void script_limits_add_hook(struct exit_hook *hook)
{
    hook->next = hooks;
    hooks = hook;
}

void script_limits_remove_hook(struct exit_hook *hook)
{
    struct exit_hook **link = &hooks;
    while (*link && *link != hook)
        link = &(*link)->next;
    if (*link)
        *link = hook->next;
}

void script_limits_give_up(const char *cause, const char *hint)
{
    if (pipe_to_parent >= 0) {
        (void)file_write_all(pipe_to_parent, cause, strlen(cause));
        _exit(1);
    }
    struct exit_reason reason = {current_script, cause, hint};
    for (struct exit_hook *hook = hooks; hook; hook = hook->next)
        hook->perform(hook->data, &reason);
    say_name(reason.file ? reason.file : "cdlkit");
    say(": error: ");
    say(cause);
    say(hint ? "\n  " : "");
    say(hint ? hint : "");
    say("\n");
    _exit(1);
}

enum rehearsal script_limits_rehearse(char *cause, size_t room)
{
    int ends[2];
    /* Without a child the script runs unrehearsed, as it does in every other command. */
    if (pipe2(ends, O_CLOEXEC) != 0)
        return REHEARSAL_SURVIVED;
    pid_t child = fork();
    close(ends[child == 0 ? 0 : 1]);
    if (child == 0) {
        pipe_to_parent = ends[1];
        return REHEARSAL_IS_CHILD;
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    ssize_t length = read(ends[0], cause, room - 1);
    close(ends[0]);
    if (length > 0)
        cause[length] = '\0';
    else
        snprintf(cause, room, "the script crashes Tcl");
    return status == 0 ? REHEARSAL_SURVIVED : REHEARSAL_FAILED;
}

void script_limits_end_rehearsal(void)
{
    _exit(0);
}

static void on_alarm(int signal_number)
{
    (void)signal_number;
    script_limits_give_up("the script runs past the time limit", "look for a loop that never ends");
}

/* Any other fault strikes again when this returns, and gets its usual treatment. */
static void on_fault(int signal_number, siginfo_t *fault, void *context)
{
    (void)context;
    if (current_script && stack_top - (uintptr_t)fault->si_addr < LARGEST_STACK)
        script_limits_give_up("the script nests too deeply for Tcl's stack", NULL);
    sigaction(signal_number, &usual_fault_action, NULL);
}

static void catch_stack_overflow(void)
{
    static char spare_stack[65536];
    if (stack_top)
        return;
    stack_top = (uintptr_t)__builtin_frame_address(0);
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_ONSTACK | SA_SIGINFO};
    sigaction(SIGSEGV, &action, &usual_fault_action);
}

const char *script_limits_name_script(const char *file)
{
    const char *previous = current_script;
    catch_stack_overflow();
    current_script = file;
    return previous;
}

void script_limits_hold(void)
{
    if (holders++)
        return;
    /* Tcl's own time limit gives the better message, so let it strike first. */
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    alarm(SCRIPT_SECONDS + 1);
    /* The sanitizers reserve terabytes of address space. */
    if (UNDER_SANITIZER || getrlimit(RLIMIT_DATA, &usual_memory) != 0)
        return;
    struct rlimit limit = usual_memory;
    if (limit.rlim_cur > (rlim_t)SCRIPT_MEMORY_MIB << 20)
        limit.rlim_cur = (rlim_t)SCRIPT_MEMORY_MIB << 20;
    setrlimit(RLIMIT_DATA, &limit);
}

void script_limits_release(void)
{
    if (--holders)
        return;
    alarm(0);
    if (usual_memory.rlim_cur)
        setrlimit(RLIMIT_DATA, &usual_memory);
}
