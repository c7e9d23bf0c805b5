/* Assertions. They cost nothing unless CYGDBG_USE_ASSERTS is on. */
#ifndef CYGONCE_INFRA_CYG_ASS_H
#define CYGONCE_INFRA_CYG_ASS_H

#include <pkgconf/infra.h>

#ifdef CYGDBG_USE_ASSERTS
__attribute__((noreturn)) void cyg_assert_fail(const char *function, int line, const char *text);
#define CYG_ASSERT(condition, text)                                                                \
    ((condition) ? (void)0 : cyg_assert_fail(__func__, __LINE__, text))
#else
#define CYG_ASSERT(condition, text) ((void)0)
#endif

#endif
