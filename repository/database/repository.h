/*
 * The packages, targets and templates on a search path, for reading.
 *
 * Only the databases are read at first. A package's directory is looked at when the package is
 * first asked for, and a warning about it comes then. The repository owns all that it returns.
 */
#ifndef REPOSITORY_DATABASE_REPOSITORY_H
#define REPOSITORY_DATABASE_REPOSITORY_H

#include "repository/database/database.h"
#include "support/table.h"

#define RULES_FILE "pkgconf/rules.mak"
/* In a layer with this file, RULES_FILE builds the packages of the later layers too. */
#define RULES_FOR_ALL_FILE "pkgconf/rules.all"

/* One entry of the search path. */
struct layer {
    const char *root; /* absolute */
    struct database database;
};

struct package_version {
    const struct package *package;
    const char *name;
    const char *root;        /* of the layer that supplies it */
    const char *directory;   /* below the root: "io/demo/current" */
    const char *path;        /* those two joined */
    const char *script;      /* the path of the top CDL file */
    const struct meta *meta; /* private: see repository_meta */

    /* For a patched copy (see repository/patch/): what it stands for, and what can outdate it. */
    const struct package_version *original;
    struct words patch_inputs;
};

/* One file of a line `patch PACKAGE FILE...`. */
struct package_patch {
    const char *package; /* a name or an alias */
    const char *path;    /* absolute */
    struct place place;
};

struct package_patches {
    VECTOR_OF(struct package_patch);
};

/* Commands of package.meta that a site adds to every version of a package. */
struct amendment {
    const char *package; /* a name or an alias */
    const char *text;
    struct place place; /* where the text starts */
};

struct amendments {
    VECTOR_OF(struct amendment);
};

struct package {
    const char *name;
    const struct package_record *record;       /* the first that has a usable version */
    VECTOR(struct package_version *) versions; /* newest first; at least one */
    const struct package_version *preferred;   /* by ecos.site, or NULL */
    struct amendments amendments;
    struct package_patches patches;
};

struct package_versions {
    VECTOR_OF(const struct package_version *);
};

struct packages {
    VECTOR_OF(const struct package *);
};

struct template_version {
    const char *name;
    const char *path;
};

struct template_set {
    const char *name;
    VECTOR(struct template_version) versions; /* newest first; at least one */
};

struct template_sets {
    VECTOR_OF(const struct template_set *);
};

struct repository {
    struct arena arena;
    struct diagnostics *diagnostics;
    struct script_host *host;
    const char *search_path;    /* with absolute entries */
    struct words roots;         /* those entries */
    const char *patched_copies; /* the directory for them, if any package has patches */
    VECTOR(struct layer) layers;
    VECTOR(const struct target_record *) targets; /* the first of each name, in database order */
    VECTOR(struct listing *) listings;            /* the rest is private */
    struct table listings_by_name;
    struct table target_names;
    struct table templates;
};

/* The search path to use: `given` if it is not NULL, $ECOS_REPOSITORY, or the program's folder. */
const char *repository_choose_path(struct arena *arena, const char *given);

/* The entries of a search path, as given. Reports one that is empty or has no ecos.db. */
bool repository_split_path(struct arena *arena, const char *search_path, struct words *entries,
                           struct diagnostics *diagnostics);
/* Reports a directory with no ecos.db that may be read. `advice` is the hint, failing a better. */
bool repository_check_root(struct arena *arena, const char *root, const char *advice,
                           struct diagnostics *diagnostics);

/* NULL if a database is missing or faulty, which has been reported. */
struct repository *repository_open(const char *search_path, struct script_host *host,
                                   struct diagnostics *diagnostics);
void repository_free(struct repository *repository);

/* The same from databases that have been read, and outlive it. Faulty records are passed over. */
struct repository *repository_new(struct script_host *host, struct diagnostics *diagnostics);
void repository_add_layer(struct repository *repository, const char *root,
                          struct database database);

/* By real name alone. NULL if it is unknown or has no usable version. */
const struct package *repository_package(struct repository *repository, const char *name);
/* By real name, or else by alias. */
const struct package *repository_find_package(struct repository *repository, const char *name);
/* Adds "did you mean ...?" to the last message, if a name or alias is close to this one. */
bool repository_hint_near_package(const struct repository *repository, const char *name);
/* Every usable package, in database order. */
struct packages repository_packages(struct repository *repository);

/* NULL if that version is not installed. A NULL or empty name means the preferred or the newest. */
const struct package_version *package_find_version(const struct package *package, const char *name);
void repository_prefer(struct repository *repository, const struct package_version *version);
void repository_amend(struct repository *repository, const struct package *package,
                      struct amendment amendment);

/* Has every version of a package read from a patched copy: see version_apply_patches. */
void repository_add_patch(struct repository *repository, const struct package *package,
                          struct package_patch patch);

/* Seeks a CDL file in the version's cdl/ folder, then at its top. NULL if it is in neither. */
const char *package_find_script(struct arena *arena, const char *version_path, const char *name);

const struct target_record *repository_target(const struct repository *repository,
                                              const char *name);
/* By real name, or else by alias. */
const struct target_record *repository_find_target(const struct repository *repository,
                                                   const char *name);

const struct template_set *repository_template(struct repository *repository, const char *name);
/* Every template, in byte order. */
struct template_sets repository_templates(struct repository *repository);
/* A NULL or empty name means the newest. */
const struct template_version *template_find_version(const struct template_set *set,
                                                     const char *name);

/* Whether searches of a repository pass over a file or directory of this name. */
bool repository_ignores(const char *name);

/* Warns of absent packages, and of targets that list unknown or non-hardware ones. */
void repository_warn_of_oddities(struct repository *repository);

#endif
