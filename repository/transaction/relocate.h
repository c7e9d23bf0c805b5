/*
 * Moving and copying trees with their modes and times, and their owners where that is allowed.
 * Links are never followed. On failure these return false and leave errno set.
 */
#ifndef REPOSITORY_TRANSACTION_RELOCATE_H
#define REPOSITORY_TRANSACTION_RELOCATE_H

#include <stdbool.h>
#include <sys/stat.h>

/*
 * Renames a tree. Where a directory cannot be renamed, as in the lower layer of overlayfs, its
 * files move one by one. Each file is always in one of the two places, and a directory `to` that
 * exists is added to, so a move that was cut short can be finished or reversed by another.
 */
bool relocate_move(const char *from, const char *to);

enum relocate_files {
    RELOCATE_COPIES,
    RELOCATE_HARD_LINKS /* or copies, where none can be made */
};

bool relocate_copy(const char *from, const char *to, enum relocate_files how);

/* Gives a file or directory the mode and owner of `model`, as far as that is allowed. */
bool relocate_imitate(const char *path, const struct stat *model);

/* Whether trying again later may get past this errno: a full disk, but not a lack of permission. */
bool relocate_error_may_pass(int cause);

#endif
