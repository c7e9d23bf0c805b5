/* Time for deadlines and durations. It starts anywhere, and never steps back. */
#ifndef SUPPORT_CLOCK_H
#define SUPPORT_CLOCK_H

#include <stdint.h>

double clock_seconds(void);

static inline int64_t clock_milliseconds(void)
{
    return (int64_t)(clock_seconds() * 1000);
}

#endif
