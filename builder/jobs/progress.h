/* Showing a build as it runs: a line for each job, or on a terminal one line that changes. */
#ifndef BUILDER_JOBS_PROGRESS_H
#define BUILDER_JOBS_PROGRESS_H

#include "builder/jobs/runner.h"

struct progress {
    const struct build_request *request;
    int width; /* of the changing line; 0 if there is to be none */
    bool is_shown;
    unsigned long due;
    unsigned long examined;
    struct buffer latest;
};

struct progress progress_start(const struct build_request *request);
/* Takes a line of the build tool's output. */
line_receiver progress_receive;
void progress_end(struct progress *progress);

#endif
