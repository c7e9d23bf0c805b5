/* One ecos.db or pkgadd.db, as records. No other file is looked at. */
#ifndef REPOSITORY_DATABASE_DATABASE_H
#define REPOSITORY_DATABASE_DATABASE_H

#include "support/tcl/script.h"

/* How a record is written. Only database_read_for_editing fills this in. */
struct record_text {
    struct extent whole; /* none if Tcl made the record, in a loop for example */
    struct extent list;  /* the names after `packages`; none if absent or computed */
    bool is_plain;       /* nothing in it is computed */
    const char *description;
    const char *attributes; /* or NULL */
};

struct package_record {
    const char *name;
    struct place place;
    struct words aliases;  /* the first is the display name */
    const char *directory; /* these two are NULL only in a faulty record */
    const char *script;
    bool hardware;
    bool faulty; /* an error was reported for it */
    struct record_text text;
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
    struct record_text text;
};

/* Records are in file order, repeated names included. */
struct database {
    VECTOR(struct package_record *) packages;
    VECTOR(struct target_record *) targets;
    VECTOR(struct target_record *) templates; /* an obsolete kind, read only for editing */
};

/* Makes a script for reading the databases of the repository at `root`. */
struct script *database_script(struct script_host *host, const char *root);

/*
 * Reads a database into the arena. `root` is the repository that it describes. After an error
 * these return false, and `database` holds the records that were reached.
 */
bool database_read_file(struct database *database, struct arena *arena, struct script_host *host,
                        const char *root, const char *path);

/*
 * Reads the part of a normalised text that starts at `start`, and notes where each record lies.
 * Obsolete template records are accepted. Returns false only if records may have been missed, not
 * for a record that is merely faulty.
 */
bool database_read_for_editing(struct database *database, struct arena *arena,
                               struct script *script, struct diagnostics *diagnostics,
                               const char *text, struct extent part, struct place start);

/* The commands of such a file. */
const struct script_language *database_language(void);

#endif
