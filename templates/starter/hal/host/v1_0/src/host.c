#include <cyg/hal/hal.h>

#include <stdio.h>
#include <stdlib.h>

void hal_console_write(const char *bytes, size_t count)
{
    /* Flushed at once, as a serial port would be: a crash must not swallow the last lines. */
    fwrite(bytes, 1, count, stdout);
    fflush(stdout);
}

void hal_exit(int status)
{
    exit(status);
}
