/*
 * The last line of defence against a script. Tcl cannot recover from a failed allocation or a
 * full stack, nor interrupt one long command, so these end the program, with a message that names
 * the script and status 1. No file is being changed while a script runs.
 */
#ifndef SUPPORT_SCRIPT_LIMITS_H
#define SUPPORT_SCRIPT_LIMITS_H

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

/* Has `tidy_up` (or nothing, for NULL) called before the message. It may run in a signal handler.
 */
void script_limits_before_giving_up(void (*tidy_up)(void));

_Noreturn void script_limits_give_up(const char *cause);

#endif
