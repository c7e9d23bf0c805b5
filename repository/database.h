/* One ecos.db or pkgadd.db, as records. No other file is looked at. */
#ifndef REPOSITORY_DATABASE_H
#define REPOSITORY_DATABASE_H

#include "support/script.h"

struct package_record {
    const char *name;
    struct place place;
    struct words aliases;  /* the first is the display name */
    const char *directory; /* these two are NULL only in a faulty record */
    const char *script;
    bool hardware;
    bool faulty; /* an error was reported for it */
};

struct target_value {
    const char *option;
    const char *data; /* NULL for `enable` and `disable` */
    struct place place;
};

struct target_values {
    VECTOR_OF(struct target_value);
};

struct target_record {
    const char *name;
    struct place place;
    struct words aliases;
    struct words packages;
    struct target_values enable;
    struct target_values disable;
    struct target_values set;
    bool faulty;
};

/* Records are in file order, repeated names included. */
struct database {
    VECTOR(struct package_record *) packages;
    VECTOR(struct target_record *) targets;
};

/*
 * Reads a database into the arena. `root` is the repository that it describes. After an error
 * these return false, and `database` holds the records that were reached.
 */
bool database_read_file(struct database *database, struct arena *arena, struct script_host *host,
                        const char *root, const char *path);
/* The text must have been through source_normalise. */
bool database_read_text(struct database *database, struct arena *arena, struct script_host *host,
                        const char *root, struct span text, const char *name);

#endif
