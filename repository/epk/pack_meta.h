/* What `pack` does about each package.meta. */
#ifndef REPOSITORY_EPK_PACK_META_H
#define REPOSITORY_EPK_PACK_META_H

#include "repository/database/repository.h"
#include "repository/epk/pack.h"

/* The versions of host packages that drivers are packed against. With no names, the newest. */
struct pack_hosts {
    struct words versions;
    bool are_guessed; /* then they only fill in a bare line, and need not be installed */
};

/* Reads each package's `meta`, and checks its ABI numbers and licence sums. */
bool pack_check_meta(struct pack *pack, struct repository_context context,
                     const struct repository *repository);

/*
 * After that, fills in each `uses_abi`, and renews the sums of files that the caller has edited
 * meanwhile. Since a distribution cannot carry classes, their text is copied in. The files on disk
 * are not changed.
 */
bool pack_settle_meta(struct pack *pack, struct repository_context context,
                      struct repository *repository, struct pack_hosts hosts);

#endif
