/* Formatted output. The formats are %c, %s, %d, %u, %x and %%; numbers take a width, as in %08x. */
#ifndef CYGONCE_INFRA_DIAG_H
#define CYGONCE_INFRA_DIAG_H

#include <stdarg.h>
#include <stddef.h>

/* Prints on the console. */
__attribute__((format(printf, 1, 2))) void diag_printf(const char *format, ...);

/* These store as much as fits, always with a final NUL, and return the length stored.
 * `size` must be at least 1. */
__attribute__((format(printf, 3, 4))) size_t diag_snprintf(char *buffer, size_t size,
                                                           const char *format, ...);
size_t diag_vsnprintf(char *buffer, size_t size, const char *format, va_list arguments);

/* Orders two strings, as strcmp does. */
int diag_strcmp(const char *a, const char *b);

#endif
