#include "support/guard.h"

#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "support/files.h"

/* Signal handlers can reach nothing but globals. */
static const char *volatile current_script;
static unsigned holders;
static struct rlimit usual_memory;

static void say(const char *text)
{
    (void)file_write_all(STDERR_FILENO, text, strlen(text));
}

void guard_give_up(const char *cause)
{
    say(current_script ? current_script : "cdlkit");
    say(": error: ");
    say(cause);
    say("\n");
    _exit(1);
}

static void on_alarm(int signal_number)
{
    (void)signal_number;
    guard_give_up("the script runs past the time limit\n  look for a loop that never ends");
}

/* Outside a script the handler just returns: it is reset by now, so the fault strikes again. */
static void on_fault(int signal_number)
{
    (void)signal_number;
    if (current_script)
        guard_give_up("the script made Tcl run out of stack\n  look for very deep nesting");
}

static void catch_stack_overflow(void)
{
    static char spare_stack[65536];
    static bool installed;
    if (installed)
        return;
    installed = true;
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    sigaction(SIGSEGV, &action, NULL);
}

const char *guard_name_script(const char *file)
{
    const char *previous = current_script;
    catch_stack_overflow();
    current_script = file;
    return previous;
}

void guard_hold_limits(void)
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

void guard_release_limits(void)
{
    if (--holders)
        return;
    alarm(0);
    if (usual_memory.rlim_cur)
        setrlimit(RLIMIT_DATA, &usual_memory);
}
