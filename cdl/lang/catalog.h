/* The definitions of a repository's packages, each read when it is first wanted. */
#ifndef CDL_LANG_CATALOG_H
#define CDL_LANG_CATALOG_H

#include "cdl/lang/definition.h"

/* Any number of configurations can share one catalog. It must outlive them. */
struct catalog {
    struct arena arena;
    struct repository *repository;
    struct script_host *host;
    struct diagnostics *diagnostics; /* the repository's, which must also be the host's */
    const char *savefile_directory;  /* `script` may name a .cdl file below it; "." at first */
    struct names names;
    const void *index;     /* where cdl/query keeps its index, or NULL */
    struct table readings; /* these two are private */
    struct table preloaded;
};

struct catalog *catalog_new(struct repository *repository, struct script_host *host);
void catalog_free(struct catalog *catalog);

/* NULL if the CDL has errors. Those are reported once; a later call reports only the fact. */
const struct package_definition *catalog_read(struct catalog *catalog,
                                              const struct package_version *version);

/* Reads every version of every package, for other catalogs to take over. Do not use this one. */
void catalog_preload(struct catalog *catalog);

/*
 * Lets a new catalog take over each preloaded package whose files still have the same text.
 * `earlier` is the last one that had them. It must be neither used nor freed afterwards.
 */
void catalog_inherit(struct catalog *catalog, const struct catalog *earlier);

#endif
