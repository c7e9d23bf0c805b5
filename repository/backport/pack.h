/* Making a backport's patched source into a package. */
#ifndef REPOSITORY_BACKPORT_PACK_H
#define REPOSITORY_BACKPORT_PACK_H

#include "repository/backport/backport.h"
#include "repository/epk/pack.h"

/*
 * Patches the source in `scratch`, an empty directory, and gathers its one package from there. The
 * package.meta gets a line that says what it was made from.
 */
bool backport_gather(struct pack *pack, struct repository_context context,
                     const struct backport *backport, const struct backport_tag *tag,
                     const char *version, const char *scratch);

#endif
