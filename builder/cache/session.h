/*
 * One build's use of the shared-state store, as the runner sees it. The runner writes the session
 * into a directory of the build tree, and the jobs find it through CACHE_VARIABLE. Plain make and
 * Ninja do not set that, so they never use the store.
 */
#ifndef BUILDER_CACHE_SESSION_H
#define BUILDER_CACHE_SESSION_H

#include "builder/plan/plan.h"
#include "repository/meta/site.h"

#define CACHE_VARIABLE "CDLKIT_BUILD_SESSION"

struct cache_request {
    struct config *config; /* NULL switches the store off */
    const struct site *site;
    bool explains;
    bool only_signs; /* --dump-signatures */
};

/* The session's directory below the build tree, or NULL if the build goes without the store. */
const char *cache_session_begin(struct arena *arena, const struct plan *plan,
                                const struct cache_request *request,
                                struct diagnostics *diagnostics);

/* Stores what the build has compiled, and reports the session's warnings. */
void cache_session_end(const struct plan *plan, const char *directory, struct words environment,
                       struct diagnostics *diagnostics);

#endif
