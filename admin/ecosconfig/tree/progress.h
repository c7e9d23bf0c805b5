/* Showing a build as it runs: a line for each job, or on a terminal one line that changes. */
#ifndef ADMIN_ECOSCONFIG_TREE_PROGRESS_H
#define ADMIN_ECOSCONFIG_TREE_PROGRESS_H

#include "builder/jobs/build.h"
#include "support/process.h"

struct build_progress {
    bool is_quiet;        /* only what the tools print */
    bool is_verbose;      /* full commands, and why each runs */
    bool shows_reasons;   /* why each job runs */
    bool is_preliminary;  /* more follows, so it does not say that it has finished */
    bool merges_errors;   /* the tools' errors go to standard output */
    bool uses_one_line;   /* if standard output is a terminal */
    line_receiver *watch; /* if not NULL, gets each line that the tools print */
    void *data;

    /* Private. */
    int width; /* of the changing line; 0 if there is to be none */
    bool is_shown;
    struct buffer latest;
    struct diagnostics *diagnostics;
    struct diagnostics usual;
};

/* Has it observe the request's build, and keeps messages clear of its line, until progress_end. */
void progress_start(struct build_progress *progress, struct build_request *request,
                    struct diagnostics *diagnostics);
void progress_end(struct build_progress *progress);

#endif
