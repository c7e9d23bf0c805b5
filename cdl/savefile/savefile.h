/* Configurations (.ecc), fragments (.ecm) and templates (.ect): one syntax, one reader. */
#ifndef CDL_SAVEFILE_SAVEFILE_H
#define CDL_SAVEFILE_SAVEFILE_H

#include "cdl/config/word_edits.h"

/* What a file's comments say about a user value. */
struct annotations {
    struct value_comments comments;
    struct word_edits word_edits;
};

/* Attaches them to the user value that an entity has. */
void savefile_annotate(struct config *config, struct entity *entity,
                       const struct annotations *annotations);

/* What a file names that does not apply here. */
enum misfit_kind {
    MISFIT_PACKAGE, /* unknown, or it cannot be loaded */
    MISFIT_VERSION, /* not installed, so another is loaded */
    MISFIT_ENTITY,  /* not loaded: one for each value, or one without words for an empty block */
    MISFIT_VALUE    /* the entity takes no value, or another form of value */
};

struct misfit {
    enum misfit_kind kind;
    const char *name;
    struct place place;
    enum source source;
    struct words words;             /* the value, or the package's version */
    unsigned marks;                 /* of a MISFIT_PACKAGE */
    struct annotations annotations; /* of a MISFIT_ENTITY with a user value */
};

struct misfits {
    VECTOR_OF(struct misfit);
    struct table fitting; /* the names of the blocks that do apply */
};

/*
 * Reads a file on top of the configuration. The caller ends the operation. After an error the
 * configuration holds a part of the file, and must not be saved.
 */
bool savefile_read(struct config *config, const char *path);

/* The same, but misfits are no errors: they are passed over and listed, in the config's arena. */
bool savefile_read_leniently(struct config *config, const char *path, struct misfits *misfits);

/* Swaps the packages marked as the template's for this one's, and reads its values. */
bool savefile_apply_template(struct config *config, const struct template_set *set,
                             const struct template_version *version);

/* A package with its version, if one is named; or an entity with the words of its value. */
struct skimmed {
    const char *name;
    struct words words;
};

struct skim {
    bool has_configuration;
    const char *target; /* these two are never NULL */
    const char *template_name;
    VECTOR(struct skimmed) packages;
    VECTOR(struct skimmed) user_values;
};

/* Lists what a file says, in order. Nothing is loaded. After an error, the lists are partial. */
bool savefile_skim(struct skim *skim, struct script_host *host, const char *path,
                   struct arena *arena);

/* The names on the `package` lines of a file, in order. Nothing is loaded. */
struct words savefile_list_packages(struct script_host *host, const char *path,
                                    struct arena *arena);

enum savefile_form {
    SAVEFILE_FULL,   /* every entity, with comments */
    SAVEFILE_MINIMAL /* only what is stored */
};

void savefile_print(struct config *config, enum savefile_form form, struct buffer *out);

/* Replaces the file atomically, unless it would not change, and keeps its fixed prose. Reports a
 * failure. */
bool savefile_write(struct config *config, enum savefile_form form, const char *path);

/* The commands of such a file. */
const struct script_language *savefile_language(void);

#endif
