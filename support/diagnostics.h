/* Errors and warnings. The lower layers report them here; the programs decide how to show them. */
#ifndef SUPPORT_DIAGNOSTICS_H
#define SUPPORT_DIAGNOSTICS_H

#include <errno.h>
#include <stdbool.h>

#include "support/arena.h"

struct place {
    const char *file; /* NULL if no file is at fault */
    unsigned line;    /* 0 for the file as a whole */
};

#define NOWHERE ((struct place){NULL, 0})
#define IN_FILE(path) ((struct place){(path), 0})

enum severity {
    SEVERITY_ERROR,
    SEVERITY_WARNING,
    SEVERITY_HINT,  /* what to do about the message before it */
    SEVERITY_OUTPUT /* what a script printed, as it is */
};

/* It lives only as long as the call that receives it. */
struct diagnostic {
    enum severity severity;
    struct place place;
    const char *message;
};

struct diagnostics {
    void (*receive)(void *data, const struct diagnostic *diagnostic); /* NULL only counts */
    void *data;
    unsigned errors;
    unsigned warnings;
};

void report(struct diagnostics *diagnostics, enum severity severity, struct place place,
            const char *format, ...) PRINTF_LIKE(4, 5);

static inline bool reported_failure(void)
{
    return false;
}

/* The first two yield false, so that a failing function can return them. */
#define report_error(diagnostics, place, ...)                                                      \
    (report(diagnostics, SEVERITY_ERROR, place, __VA_ARGS__), reported_failure())
#define report_hint(diagnostics, ...)                                                              \
    (report(diagnostics, SEVERITY_HINT, NOWHERE, __VA_ARGS__), reported_failure())
#define report_warning(diagnostics, place, ...)                                                    \
    report(diagnostics, SEVERITY_WARNING, place, __VA_ARGS__)

/* A value of errno for a pipe or a device where a file should be. */
#define ENOTREGULAR EBADFD

/* Reports "PATH: error: cannot ACTION: <errno's text>" and returns false. */
bool report_errno(struct diagnostics *diagnostics, const char *action, const char *path);

#endif
