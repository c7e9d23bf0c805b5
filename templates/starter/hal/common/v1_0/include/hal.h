/* What each board provides, and how a program starts. */
#ifndef CYGONCE_HAL_HAL_H
#define CYGONCE_HAL_HAL_H

#include <stddef.h>

/* Sends bytes to the console, and returns when all are out. */
void hal_console_write(const char *bytes, size_t count);

/* Stops the program. A status of 0 means success. */
__attribute__((noreturn)) void hal_exit(int status);

/* A program defines `main`, or one of eCos's two entry points. */
void cyg_start(void);
void cyg_user_start(void);

#endif
