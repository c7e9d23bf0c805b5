/*
 * An entry of the store: a compressed tar archive of files named 0, 1, 2 ..., and last a member
 * SUMS with the entry's signature and each file's digest. What the files mean is the build's
 * business. This needs libarchive.
 */
#ifndef BUILDER_STORE_STORE_ENTRY_H
#define BUILDER_STORE_STORE_ENTRY_H

#include "support/text.h"

/* False, with errno set, on failure. */
bool store_entry_pack(const char *path, const char *signature, struct words files);

enum entry_state {
    ENTRY_SOUND,
    ENTRY_DAMAGED,
    ENTRY_UNAVAILABLE /* it is missing or may not be read, or there is no room to unpack it */
};

/*
 * Unpacks and verifies an entry. The directory `destination` appears only if all is well, and
 * then holds nothing but regular files.
 */
enum entry_state store_entry_unpack(const char *path, const char *signature,
                                    const char *destination);

#endif
