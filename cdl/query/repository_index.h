/* An index over the newest, or preferred, version of every package in the repository. */
#ifndef CDL_QUERY_REPOSITORY_INDEX_H
#define CDL_QUERY_REPOSITORY_INDEX_H

#include "cdl/config/config.h"

/* Every list is in database order, then definition order. The catalog owns the definitions. */
struct repository_index {
    struct catalog *catalog;
    VECTOR(const struct package_definition *) packages;
    struct definitions definitions; /* of every entity */
    struct packages faulty;         /* left out, because their CDL has errors */
    struct table by_name;           /* these two are private */
    struct table by_interface;
};

/*
 * Reads all of the repository's CDL, so make one only when the loaded packages do not answer.
 * Nothing is reported. The catalog keeps the index, so a second call costs nothing.
 */
const struct repository_index *repository_index_of(struct catalog *catalog);

/* There may be several: the packages of different boards often use the same names. */
struct definitions repository_index_definers(const struct repository_index *index,
                                             const char *name);

/* The entities that say `implements NAME`, each once. */
struct definitions repository_index_implementors(const struct repository_index *index,
                                                 const char *interface);

/* What a package's `renamed` lines make of the name, if some package defines that; or NULL. */
const char *repository_index_new_name(const struct repository_index *index, const char *name);

/* Adds a hint to the last message, if the name has been renamed or is close to another. */
bool repository_index_hint_near_name(const struct repository_index *index, const char *name);

/* To a message that something was not found, adds the packages that were left out, if any. */
void repository_index_hint_faulty(const struct repository_index *index);

/* Whether a package is hardware that the configuration neither has loaded nor gets from its target.
 */
bool is_foreign_hardware(const struct config *config, const struct package_definition *package);

/* The repository's entry for the package that holds a definition. */
static inline const struct package *definition_package(const struct definition *definition)
{
    return definition->package->version->package;
}

#endif
