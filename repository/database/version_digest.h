/*
 * The content digest of a package version: the names and bytes of its files, with links followed.
 * Modes, times, empty directories, hidden files, CVS folders and editors' backups do not count, so
 * every checkout of the same files has the same digest. Locks store it, so it must never change.
 */
#ifndef REPOSITORY_DATABASE_VERSION_DIGEST_H
#define REPOSITORY_DATABASE_VERSION_DIGEST_H

#include "support/digest.h"

/* `directory` is the version's path. False, with errno set, if something in it cannot be read. */
bool version_digest(const char *directory, struct digest *digest);

/*
 * A digest of the same files' sizes, inodes and times, which takes no reading. While it stays the
 * same, so does version_digest. False if a file is too new for that to be sure, or on failure.
 */
bool version_stamp(const char *directory, struct digest *stamp);

#endif
