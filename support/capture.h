/* Holding diagnostics back, to pass them on later, in another form, or not at all. */
#ifndef SUPPORT_CAPTURE_H
#define SUPPORT_CAPTURE_H

#include "support/diagnostics.h"
#include "support/vector.h"

struct diagnostic_list {
    VECTOR_OF(struct diagnostic);
};

struct capture {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct diagnostics saved;
    struct diagnostic_list list;
};

/* Until capture_end, whatever is reported is copied to the arena instead. Captures nest. */
void capture_begin(struct capture *capture, struct arena *arena, struct diagnostics *diagnostics);

/* Returns what was reported. None of it counts in the totals of errors and warnings. */
struct diagnostic_list capture_end(struct capture *capture);

/* Replaces a text, such as the name of a temporary directory, in each file name and message. */
void capture_rename(struct diagnostic_list list, struct arena *arena, const char *old,
                    const char *fresh);

/* Reports the list again, its errors with the severity given. */
void capture_replay(struct diagnostic_list list, struct diagnostics *diagnostics,
                    enum severity for_errors);

#endif
