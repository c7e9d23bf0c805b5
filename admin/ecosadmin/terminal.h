/* Messages, the progress line, and being interrupted. */
#ifndef ADMIN_ECOSADMIN_TERMINAL_H
#define ADMIN_ECOSADMIN_TERMINAL_H

#include <stdio.h>

#include "repository/epk/progress.h"
#include "support/diagnostics.h"

/* A zeroed one is ready. */
struct terminal {
    bool shows_progress;
    bool has_line;  /* the progress line is on the screen */
    double next_at; /* when to draw it next, in seconds */
};

/* Diagnostics that go to standard error. */
struct diagnostics terminal_diagnostics(struct terminal *terminal);
void print_diagnostic(FILE *stream, const struct diagnostic *diagnostic);

/* From now on Ctrl-C and the like only ask the work to stop, until terminal_obey_interruption. */
void terminal_defer_interruption(void);
bool terminal_is_interrupted(void);

/* Shows work that takes over a second, if standard error is a terminal. It defers interruption. */
struct progress terminal_progress(struct terminal *terminal);
void terminal_clear(struct terminal *terminal);

/* If a signal has asked the program to stop, ends it by that signal. */
void terminal_obey_interruption(void);

#endif
