/*
 * Unpacking a tar or zip archive that is not trusted. It may be compressed, even several times
 * over.
 *
 * Nothing is written outside the destination. An absolute name or one with "..", a device, a pipe
 * and a member below a link each refuse the archive. Bytes and permission bits are kept; owners,
 * set-user-ID bits and times are not, and hard links become copies. Symbolic links are made as
 * they are, and never followed: check them with unpack_link_stays_within before using the files.
 */
#ifndef REPOSITORY_EPK_UNPACK_H
#define REPOSITORY_EPK_UNPACK_H

#include "repository/epk/progress.h"
#include "support/diagnostics.h"
#include "support/digest.h"

enum { UNPACK_LIMIT_GIB = 1, UNPACK_LIMIT_MEMBERS = 200000, UNPACK_LIMIT_NAME = 1024 };

/*
 * Makes the directory `destination` and unpacks there. After a failure, which has been reported,
 * the caller removes what is left.
 */
bool unpack_archive(const char *archive, const char *destination, struct progress progress,
                    struct diagnostics *diagnostics);

/* The same, and gives the SHA-256 of the archive, which may be a pipe. */
bool unpack_and_digest(const char *archive, const char *destination, struct digest *sha256,
                       struct progress progress, struct diagnostics *diagnostics);

/* Why a member may not have this name, as in "has an absolute name"; NULL if it may. */
const char *unpack_name_fault(const char *name);

/* Whether the link TOP/RELATIVE leads to a place below `top`, and without leaving it on the way. */
bool unpack_link_stays_within(const char *top, const char *relative);

#endif
