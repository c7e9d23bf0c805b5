/* A database file that is read forgivingly, and edited in place. All of it lives in its arena. */
#ifndef REPOSITORY_DATABASE_DATABASE_FILE_H
#define REPOSITORY_DATABASE_DATABASE_FILE_H

#include "repository/database/database.h"
#include "support/capture.h"

/* What reading and changing a repository needs throughout. */
struct repository_context {
    struct arena *arena;
    struct script_host *host;
    struct diagnostics *diagnostics; /* the host's */
};

struct database_edit {
    struct extent extent;
    const char *replacement;
};

struct database_file {
    struct arena *arena;
    const char *root; /* the directory that it describes */
    const char *name; /* for messages */
    struct span raw;  /* as on disk */
    const char *text; /* normalised; the records' extents refer to this */
    struct database records;
    struct diagnostic_list faults; /* what reading had to say; none of it has been reported */
    bool is_damaged;               /* a fault goes beyond one record, so others may be missing */
    VECTOR(struct database_edit) edits;
    struct words appended;
};

/*
 * Reads ROOT/FILE. NULL only if the file cannot be read as text, which has been reported. Messages
 * call it `name`, or by its path if that is NULL.
 */
struct database_file *database_file_read(struct repository_context context, const char *root,
                                         const char *file, const char *name);
struct database_file *database_file_parse(struct repository_context context, const char *root,
                                          struct span raw, const char *name);

/* Reads a damaged file again record by record, to find those that the damage hid. */
void database_file_recover(struct database_file *file, struct repository_context context);

/* Reports the faults. False if any is an error. */
bool database_file_demand_sound(const struct database_file *file, struct diagnostics *diagnostics);

/* The first record of that name, or NULL. */
const struct package_record *database_file_package(const struct database_file *file,
                                                   const char *name);
const struct target_record *database_file_target(const struct database_file *file,
                                                 const char *name);

/* A record as text for another database: as written if it is plain, and otherwise spelt out. */
const char *database_file_package_text(const struct database_file *file,
                                       const struct package_record *package);
/* The same, with these names in place of the target's own. */
const char *database_file_target_text(const struct database_file *file,
                                      const struct target_record *target, struct words packages);

/* Unless the file has `attributes` somewhere, takes it out of the records, with a warning. */
void database_file_match_attributes(const struct database_file *file,
                                    const struct database *offered,
                                    struct diagnostics *diagnostics);

/* Edits leave `records` alone. They return false if Tcl computes the text in question. */
void database_file_append(struct database_file *file, const char *record);
bool database_file_delete(struct database_file *file, const struct record_text *record);
bool database_file_rewrite(struct database_file *file, const struct record_text *record,
                           const char *text);
bool database_file_set_packages(struct database_file *file, const struct target_record *target,
                                struct words packages);

/* The file with its edits made, and every other byte as it was. */
struct span database_file_edited(struct database_file *file);

#endif
