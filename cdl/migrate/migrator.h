/* What the files of a migration share. */
#ifndef CDL_MIGRATE_MIGRATOR_H
#define CDL_MIGRATE_MIGRATOR_H

#include "cdl/migrate/migrate.h"
#include "cdl/query/baseline.h"
#include "cdl/savefile/savefile.h"

struct old_package {
    const char *name;
    const char *version; /* NULL if the file names none */
    unsigned marks;
};

/* As words, since the flavor that they were written for may be gone. */
struct old_value {
    const char *name;
    enum source source;
    struct words words;
    const struct entity *holder; /* as first read, and unloaded since; NULL for a misfit */
    const char *former_name;     /* that of the file, if the option has been renamed */
    bool stored;
    const char *conversion; /* what became of it, if it did not fit as it was */
    const char *obstacle;   /* why it was dropped */
};

struct migrator {
    struct config *config;
    struct arena *arena;
    const struct migration_request *request;
    struct migration *migration;

    struct misfits misfits;
    VECTOR(struct old_package) packages;
    VECTOR(struct old_value) values;

    const char *old_target;
    bool changes_board;
    bool has_moved;           /* to another board, or another release of something */
    struct baseline baseline; /* of the new target, and the template */
};

/* Any of the texts may be NULL. The note is valid until the next is added. */
struct migration_note *add_note(struct migrator *migrator, enum note_kind kind, const char *name,
                                const char *old, const char *text);

/* These two take stock of what was read, before it is unloaded. */
void list_old_packages(struct migrator *migrator);
void list_old_values(struct migrator *migrator);

bool carry_packages(struct migrator *migrator);
void add_missing_hardware(struct migrator *migrator);
void carry_values(struct migrator *migrator);
/* Of the packages that the target and the template list, loads those that settle a conflict. */
bool add_helpful_packages(struct migrator *migrator);
bool drop_illegal_values(struct migrator *migrator);
void restore_needed_inferences(struct migrator *migrator);
void note_values(struct migrator *migrator);
void note_changed_defaults(struct migrator *migrator, const char *path);

enum fit { FITS, CONVERTS, DOES_NOT_FIT };

/* Reads the words of an old value for the flavor that the entity has now. */
enum fit fit_words(struct words words, const struct entity *entity, struct setting *setting);

/* Infers until nothing changes, unless the request is not to. */
void infer_fully(const struct migrator *migrator, struct config *config);

/* A likely new name, among those that the old file did not know; or NULL. */
const char *successor_of_option(const struct migrator *migrator, const char *name);
const char *successor_of_package(const struct migrator *migrator, const char *name);

/* What `check` suggests for a misspelt name: the nearest that is loaded, new or not. Or NULL. */
const char *nearest_option(const struct migrator *migrator, const char *name);

#endif
