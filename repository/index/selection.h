/*
 * Choosing what to install. Versions lie side by side, so the newest that meets a need can
 * always be taken, and no backtracking is needed.
 */
#ifndef REPOSITORY_INDEX_SELECTION_H
#define REPOSITORY_INDEX_SELECTION_H

#include "repository/database/repository.h"
#include "repository/index/offers.h"

struct selected {
    struct offer offer;
    const char *needed_by; /* the name of a package, or NULL */
};

/* Set the first four members, and zero the rest. */
struct selection {
    struct arena *arena;
    struct repository *repository; /* what is installed; it takes the messages too */
    const struct offers *offers;
    bool reinstalls; /* a version that is asked for is fetched even if the first layer has it */

    VECTOR(struct selected) packages; /* all that the files bring and that is not installed */
    struct wanted_files files;
    struct package_versions present; /* asked for, and installed already */
    struct needs_to_meet {           /* the rest is private */
        VECTOR_OF(const struct index_package *);
    } to_check;
    struct table by_name, digests;
};

/* The real name behind a name or alias, installed or on offer. NULL, with an error, if none. */
const char *selection_find_name(const struct selection *selection, const char *wanted);

/* Selects the newest version that fits the pattern, which may be NULL. */
bool select_package(struct selection *selection, const char *name, const char *pattern);

/* The sources' newest versions of a package, where newer than any installed, and fit to install. */
struct offer_list selection_upgrades(const struct selection *selection,
                                     const struct package *package);
/* Selects that newer version, if there is one. `is_named` makes a wrong --from an error. */
bool select_upgrade(struct selection *selection, const struct package *package, bool is_named);

bool selection_has(const struct selection *selection, const char *name);

/* Selects whatever the selected packages need and is missing. Call it last. */
bool select_needs(struct selection *selection);

#endif
