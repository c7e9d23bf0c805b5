/* The packages of `require` lines, which ecosadmin installs in a layer of the project's own. */
#ifndef CDL_PROJECT_REQUIRED_H
#define CDL_PROJECT_REQUIRED_H

#include "cdl/project/layers.h"

#define REQUIRED_LAYER FETCHED_FOLDER "/packages"

/* The search path with that layer at its end, if the lines use it and it exists. */
const char *required_search_path(const struct project *project, struct project_lines lines,
                                 const char *search_path);

/* Both give what is still to be installed, each as PACKAGE=PATTERN. */
struct words required_by_lock(struct project_lines lines, const struct lock *lock,
                              struct repository *repository);
/* With `seeks_newer`, also what is installed already, unless the lock pins it. */
struct words required_by_lines(const struct project *project, struct project_lines lines,
                               const struct lock *lock, struct repository *repository,
                               bool seeks_newer);

/* The names of the packages that came only as needs of others, and that the lock does not pin. */
struct words required_unpinned_needs(const struct project *project, struct project_lines lines,
                                     const struct lock *lock, struct repository *repository);

struct installation {
    const char *search_path; /* of the other layers, with absolute entries */
    bool trusts_scripts;
    bool accepts_licenses; /* without asking */
};

/* `verb` is "install" or "upgrade". Reports a failure. */
bool required_install(const struct project *project, struct project_lines lines,
                      const struct installation *installation, const char *verb, struct words due);

/* Whether the installed files of a package differ from what the index gave. */
bool required_is_edited(const struct project *project, const char *package);

#endif
