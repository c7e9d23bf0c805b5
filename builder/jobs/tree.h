/* The build tree as a whole. For all of these it must be the current directory. */
#ifndef BUILDER_JOBS_TREE_H
#define BUILDER_JOBS_TREE_H

#include "builder/jobs/build.h"

/* One command at a time works in a tree. A zeroed lock is not held. */
struct tree_lock {
    bool is_held;
    int descriptor;
};

/* Waits for the lock. It fails only for a command that a step of this same tree has started. */
bool tree_lock(struct tree_lock *lock, struct diagnostics *diagnostics);
void tree_unlock(struct tree_lock *lock);

/* What makes a tree's plan unfit to be written, checked before anything is. */
bool tree_check(const struct plan *plan, struct diagnostics *diagnostics);

struct tree_request {
    /* The command `tree` itself writes the configuration headers, over any edits by the user. */
    bool restores_headers;
    double began; /* when the configuration began to be read, by clock_seconds */
};

/*
 * Writes the plan, the makefiles or build.ninja, and compile_commands.json. A file that would not
 * change is left alone. What was made for the tree's earlier plan and has no place in this one is
 * removed, and no other file is.
 */
bool tree_write(const struct plan *plan, struct tree_request request,
                struct diagnostics *diagnostics);

/* Both load the tree's plan; the second runs `ecosconfig tree` first if that is due. Always call
 * plan_free. If the request has goals, build_run must follow the second. */
bool tree_load_plan(struct plan *plan, struct diagnostics *diagnostics);
bool tree_refresh(struct plan *plan, struct build_request *request,
                  struct diagnostics *diagnostics);

/* Whether no file has changed that the tree's loaded plan was made from. */
bool tree_is_current(const struct plan *plan);

/* Whether this is that run of `tree`. Its caller has the lock, and it must not write the savefile.
 */
bool tree_is_being_refreshed(void);

#endif
