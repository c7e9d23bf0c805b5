/*
 * The last line of defence against a script. Tcl cannot recover from a failed allocation or a
 * full stack, nor interrupt one long command, so these end the program, with a message that names
 * the script and status 1. No file is being changed while a script runs.
 */
#ifndef SUPPORT_SCRIPT_LIMITS_H
#define SUPPORT_SCRIPT_LIMITS_H

#include <stddef.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define UNDER_SANITIZER 1
#endif
#elif defined(__SANITIZE_ADDRESS__)
#define UNDER_SANITIZER 1
#endif
#ifndef UNDER_SANITIZER
#define UNDER_SANITIZER 0
#endif

enum { SCRIPT_SECONDS = 5, SCRIPT_MEMORY_MIB = 1024 };

/* Names the file that is being read (NULL for none), and returns the name that it replaces. */
const char *script_limits_name_script(const char *file);

/* Holds the limits on time and memory. Calls nest; child processes would inherit the limits. */
void script_limits_hold(void);
void script_limits_release(void);

/* Why the program ends. `file` and `hint` may be NULL. */
struct exit_reason {
    const char *file;
    const char *cause;
    const char *hint;
};

/* Something to do before the message. It may run in a signal handler, with no memory left. */
struct exit_hook {
    void (*perform)(void *data, const struct exit_reason *reason);
    void *data;
    struct exit_hook *next; /* private */
};

/* The hook must stay in place until it is removed. The latest runs first. */
void script_limits_add_hook(struct exit_hook *hook);
void script_limits_remove_hook(struct exit_hook *hook);

_Noreturn void script_limits_give_up(const char *cause, const char *hint);

enum rehearsal { REHEARSAL_IS_CHILD, REHEARSAL_SURVIVED, REHEARSAL_FAILED };

/*
 * Forks. The child returns at once, and runs until script_limits_end_rehearsal or a limit. The
 * parent waits for that, and after a failure has the cause.
 */
enum rehearsal script_limits_rehearse(char *cause, size_t room);
_Noreturn void script_limits_end_rehearsal(void);

#endif
