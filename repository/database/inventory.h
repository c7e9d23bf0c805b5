/*
 * The databases on a search path as an administrator needs them: every record, sound or not, and
 * every version directory, with its script or not. repository.h is the view for configuring.
 */
#ifndef REPOSITORY_DATABASE_INVENTORY_H
#define REPOSITORY_DATABASE_INVENTORY_H

#include "repository/database/database_file.h"
#include "support/table.h"

struct inventory {
    VECTOR(struct database_file *) layers;
    struct table packages; /* the first record of each name, from the first layer that has one */
};

/* The databases' faults are not reported: see `faults` in each layer. */
bool inventory_read(struct inventory *inventory, struct repository_context context,
                    const char *search_path);
void inventory_add_layer(struct inventory *inventory, struct database_file *layer);

/* The view for configuring, of all the sound records. The caller frees it. */
struct repository *inventory_repository(const struct inventory *inventory,
                                        struct repository_context context);

/* Reports the faults, and returns false, if records may be missing from what was read. */
bool inventory_require_undamaged(const struct inventory *inventory,
                                 struct diagnostics *diagnostics);

/* The version directories of a record in that layer, newest first. */
struct words inventory_versions(const struct database_file *layer,
                                const struct package_record *package);

/*
 * The package with this name or else, in any case, this name or alias. NULL, with an error, if
 * there is none, or if an alias fits several.
 */
const struct package_record *inventory_find(const struct inventory *inventory, const char *wanted,
                                            struct diagnostics *diagnostics);

/* Why a record's paths may not be written to or deleted from, in a clause; NULL if they may. */
const char *record_path_fault(struct arena *arena, const struct package_record *package);

/* Whether a name can be that of a version directory. */
bool version_name_is_valid(const char *name);

/* Finds aliases that fit two packages, or two targets. A zeroed index is empty and ready. */
struct alias_index {
    struct table packages;
    struct table targets;
};

/* Enters a database's records. Warns of each new clash, unless `diagnostics` is NULL. */
void alias_index_add(struct alias_index *index, const struct database_file *file,
                     struct diagnostics *diagnostics);

#endif
