/* Carrying a savefile to another repository, other versions or another board. */
#ifndef CDL_MIGRATE_MIGRATE_H
#define CDL_MIGRATE_MIGRATE_H

#include "cdl/config/trial.h"

/* A package stays in its version if that is installed, unless this asks for another. */
struct migration_request {
    const struct target_record *target; /* NULL to keep the board */
    VECTOR(const struct package_version *) versions;
    bool newest; /* for all the other packages */
    bool infer;
};

/* Each user value of the old file has one note: kept, converted or dropped. */
enum note_kind {
    NOTE_VERSION,
    NOTE_PACKAGE_ADDED,
    NOTE_PACKAGE_DROPPED,
    NOTE_VANISHED,
    NOTE_INFERRED_DROPPED,
    NOTE_DEFAULT_CHANGED, /* and in force */
    NOTE_VALUE_ADDED,     /* by the target or the template */
    NOTE_VALUE_KEPT,
    NOTE_VALUE_INACTIVE,  /* besides being kept */
    NOTE_VALUE_CONVERTED, /* to another flavor */
    NOTE_VALUE_DROPPED,
    NOTE_REMARK,
    NOTE_KIND_COUNT
};

/* The last three are NULL if there is nothing to say. */
struct migration_note {
    enum note_kind kind;
    const char *name;
    const char *old; /* the value or the version in the old file */
    const char *text;
    const char *successor; /* a likely new name */
};

/* It lives in the configuration's arena. */
struct migration {
    VECTOR(struct migration_note) notes;
    struct entities inferred; /* with a value that the old file did not have */
};

/*
 * Fills an empty configuration from the savefile, and settles it. No file is written. After a
 * failure, which is reported, the configuration must not be saved.
 */
bool migrate(struct config *config, const char *path, const struct migration_request *request,
             struct migration *migration);

#endif
