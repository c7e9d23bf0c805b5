/* The repositories that a project names, and getting those that lie in git. */
#ifndef CDL_PROJECT_LAYERS_H
#define CDL_PROJECT_LAYERS_H

#include "cdl/project/lock.h"

/* Beside the project: all that is fetched. It can be deleted at any time. */
#define FETCHED_FOLDER ".ecos"
#define CHECKOUTS_FOLDER FETCHED_FOLDER "/git"

struct project_layer {
    const char *root; /* absolute */
    struct pin pin;   /* of a git repository; otherwise its name is NULL */
};

struct project_layers {
    VECTOR_OF(struct project_layer);
};

/*
 * The layers of a variant's lines: the variant's own first, and then the top level's. A git
 * repository is at the commit that the lock pins, or else at the one that its revision now names.
 * Unless it `fetches`, this reaches no network and fails where that is due. Reports a failure.
 */
bool project_find_layers(const struct project *project, struct project_lines lines,
                         const struct lock *lock, bool fetches, struct project_layers *layers);

/* Whether a directory of a git layer differs from its commit, in files that a digest covers. */
bool project_checkout_is_edited(const struct project *project, const char *directory);

/* Makes FETCHED_FOLDER, such that git ignores it. Returns its path, or NULL after a report. */
const char *project_make_fetched_folder(const struct project *project);

#endif
