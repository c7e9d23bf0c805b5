/*
 * The directory through which one build and ecoscache hand things to each other.
 *
 *   ecoscache get DIRECTORY NAME...       an entry appears unpacked as the directory NAME; any
 *                                         other file as NAME.0, NAME.1 ..., one for each mirror
 *   ecoscache put DIRECTORY SIGNATURE...  packs the files that SIGNATURE.list names, each
 *                                         followed by a NUL
 */
#ifndef BUILDER_STORE_EXCHANGE_H
#define BUILDER_STORE_EXCHANGE_H

#include "support/text.h"

/* The URLs, one on each line. The build writes it. */
#define EXCHANGE_MIRRORS "mirrors"
/* The subject of all warnings about the store itself. */
#define EXCHANGE_STORE "store"

/* Leaves a warning for the end of the build, unless there is one on that subject already. */
void exchange_warn(const char *directory, const char *subject, const char *format, ...)
    PRINTF_LIKE(3, 4);
/* The same for errno after a failure to write to the store. */
void exchange_warn_unwritable(const char *directory, const char *store);
void exchange_withdraw_warning(const char *directory, const char *subject);

struct words exchange_warnings(struct arena *arena, const char *directory);

/* What a file there holds, or "". */
const char *exchange_read(struct arena *arena, const char *directory, const char *name);

#endif
