#include "support/script_limits.h"

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "support/files.h"

enum { LARGEST_STACK = 1 << 30 };

/* Signal handlers can reach nothing but globals. */
static const char *volatile current_script;
static void (*volatile last_act)(void);
static unsigned holders;
static struct rlimit usual_memory;
static uintptr_t stack_top;
static struct sigaction usual_fault_action;

static void say(const char *text)
{
    (void)file_write_all(STDERR_FILENO, text, strlen(text));
}

void script_limits_before_giving_up(void (*tidy_up)(void))
{
    last_act = tidy_up;
}

void script_limits_give_up(const char *cause)
{
    if (last_act)
        last_act();
    say(current_script ? current_script : "cdlkit");
    say(": error: ");
    say(cause);
    say("\n");
    _exit(1);
}

static void on_alarm(int signal_number)
{
    (void)signal_number;
    script_limits_give_up("the script runs past the time limit\n  look for a loop that never ends");
}

/* Any other fault strikes again when this returns, and gets its usual treatment. */
static void on_fault(int signal_number, siginfo_t *fault, void *context)
{
    (void)context;
    if (current_script && stack_top - (uintptr_t)fault->si_addr < LARGEST_STACK)
        script_limits_give_up("the script nests too deeply for Tcl's stack");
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
