/*
 * Where a configuration comes from and goes back to: the file that holds it, with its repository
 * and its site. Commands, the menu and the language server reach that file only through here.
 *
 *     workspace_open, workspace_lock, workspace_load, a change, workspace_save, workspace_close
 *
 * The changes are in edit.h and packages.h. Every function that can fail reports why.
 */
#ifndef CDL_WORKSPACE_WORKSPACE_H
#define CDL_WORKSPACE_WORKSPACE_H

#include "cdl/migrate/migrate.h"
#include "cdl/project/lock.h"
#include "cdl/workspace/choices.h"
#include "cdl/workspace/edit.h"
#include "repository/meta/site.h"

/* What the user asks for. A zeroed one means the defaults. */
struct workspace_request {
    const char *savefile;
    const char *search_path;
    bool trusts_scripts;
    bool is_read_only;  /* nothing is locked, and saving writes nothing */
    bool is_passive;    /* not even a package's patched copy is made */
    bool is_strict;     /* a file that seems truncated is refused */
    bool starts_afresh; /* so a project further up is not meant */

    /* For a project. */
    const char *project; /* its file; NULL to seek it */
    const char *variant;
    bool is_remembered; /* the search path is a tree's, so the project's own lines come first */
    bool infers_nothing;
    bool fetches; /* may reach the network */
    bool accepts_licenses;
    bool keeps_lock;         /* fail rather than write ecos.lock */
    const struct lock *lock; /* to go by in place of ecos.lock, which the caller then writes */
    bool seeks_newer;        /* of the required packages that the lock does not pin */
};

struct workspace {
    struct arena arena;
    struct diagnostics *diagnostics;
    struct workspace_request request;
    const struct workspace_source *source; /* see source.h */
    const char *path;                      /* of the file that holds the configuration */
    struct workspace_project *project;     /* see project_workspace.h; NULL for a savefile */
    struct script_host *host;
    struct repository *repository;
    struct site site; /* for a package.meta, see repository_meta */
    struct catalog *catalog;
    struct words inputs; /* further files outside the repository that no output may replace */
    const char *backup;  /* the last copy that was made of the file, or NULL */

    /* Private to cdl/workspace. */
    bool knows_choices;
    struct user_choices choices; /* those that the savefile holds */
    bool is_locked;
    int lock;            /* a descriptor, while it is locked */
    struct span content; /* what the file held at workspace_release, or at the last save since */
};

/* Finds the file, and opens its repository. Call workspace_close whatever this returns. */
bool workspace_open(struct workspace *workspace, struct workspace_request request,
                    struct diagnostics *diagnostics);
/* Only the first half of that: it sets `path` and `project`, and reads nothing. */
bool workspace_find(struct workspace *workspace, struct workspace_request request,
                    struct diagnostics *diagnostics);
/* Its configurations must have been freed. A zeroed workspace may be closed too. */
void workspace_close(struct workspace *workspace);

/* Waits until no other command is changing the file. Take the lock before loading, to save later.
 */
void workspace_lock(struct workspace *workspace);
void workspace_unlock(struct workspace *workspace);

/* Whether there is a configuration to load, or the user has named one. */
bool workspace_has_config(const struct workspace *workspace);

/* An empty configuration under the site's policy. The caller frees it, like those below. */
struct config *workspace_new_config(struct workspace *workspace);

/* The file's configuration, settled; or NULL. */
struct config *workspace_load(struct workspace *workspace);
/* The same, but what does not apply in this repository is passed over, and listed. */
struct config *workspace_load_leniently(struct workspace *workspace, struct misfits *misfits);
/* The same, but carried over to this repository, or to other versions or another board. */
struct config *workspace_load_migrated(struct workspace *workspace,
                                       const struct migration_request *request,
                                       struct migration *migration);

/*
 * A project stores commands, and a configuration does not show all of a command. So these tell the
 * workspace how the change that has just been made was put. The first comes before those for a new
 * configuration's target and template. Other changes need no note.
 */
bool workspace_note_fresh_start(struct workspace *workspace);
bool workspace_note(struct workspace *workspace, const struct config *config, enum line_kind kind,
                    struct words words);
bool workspace_note_edits(struct workspace *workspace, const struct config *config,
                          struct edits edits);

/*
 * Infers after a change, and lists what is newly inferred. A project puts another configuration in
 * `*config`; the entities of the old one can still be read.
 */
bool workspace_infer(struct workspace *workspace, struct config **config, bool infers,
                     struct entities *inferred);

/*
 * Makes the file hold this configuration. If a savefile thereby loses a value or a version of the
 * user's, each is named in a warning, and the old file is backed up.
 */
bool workspace_save(struct workspace *workspace, struct config *config);

/* Copies the file to a name such as ecos.ecc.bak, and returns that; or NULL. */
const char *workspace_back_up(struct workspace *workspace);

enum output_kind { OUTPUT_REPORT, OUTPUT_FRAGMENT };

/*
 * Whether a report or an export may be written to a path. It refuses the configuration's file, the
 * `inputs` and the repository's files, also through links. It works even if workspace_open failed.
 */
bool workspace_check_output(const struct workspace *workspace, const char *path,
                            enum output_kind kind);

/* For one who keeps a configuration for long: notes what the file holds, and unlocks it. */
bool workspace_release(struct workspace *workspace);

enum save_outcome { SAVE_DONE, SAVE_FAILED, SAVE_WOULD_OVERWRITE };

/*
 * Saves after workspace_release, under a lock of its own. Another path than the workspace's becomes
 * its savefile. Unless it `overwrites`, it spares a file that has changed, or that it never read.
 */
enum save_outcome workspace_save_as(struct workspace *workspace, struct config *config,
                                    const char *path, bool overwrites);

#endif
