/* Running make or Ninja on a tree that has been generated. */
#ifndef BUILDER_JOBS_RUNNER_H
#define BUILDER_JOBS_RUNNER_H

#include "builder/cache/session.h"
#include "builder/plan/plan.h"
#include "support/process.h"

struct build_request {
    /* Goals, and NAME=VALUE as on make's command line. With no goal, the libraries are built. */
    struct words words;
    unsigned jobs;   /* 0 for as many as there are cores */
    bool keep_going; /* with all that does not depend on a failure */
    enum { BUILD_NORMAL, BUILD_QUIET, BUILD_VERBOSE } detail;
    bool is_preliminary; /* more follows, so it does not say that it has finished or was idle */
    struct cache_request cache;

    /* If not NULL, gets each line that the tools print, after it has been shown. */
    line_receiver *observe;
    void *data;
};

/* Reports a compiler that is missing, with what to do about it. */
bool build_check_compiler(const struct plan *plan, const struct build_request *request,
                          struct diagnostics *diagnostics);

/* Progress and the tools' output go to standard output. True if every goal was reached. */
bool build_run(const struct plan *plan, const struct build_request *request,
               struct diagnostics *diagnostics);

#endif
