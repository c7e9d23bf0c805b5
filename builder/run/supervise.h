/* Running a program that may hang, crash or start others, so that nothing of it is left over. */
#ifndef BUILDER_RUN_SUPERVISE_H
#define BUILDER_RUN_SUPERVISE_H

#include "support/process.h"

enum ending {
    ENDED_ITSELF,
    ENDED_ON_REQUEST, /* the receiver had seen enough */
    ENDED_LATE        /* its time ran out, or its silence lasted too long */
};

struct supervision {
    struct words command;
    double limit;  /* in seconds */
    double linger; /* how long it may take to end by itself once the receiver has seen enough */
    double longest_silence; /* 0 for any. The receiver may set it as it goes. */

    /*
     * Gets each line of output and errors, without its end, and with GDB's $O packets decoded.
     * True if it has seen enough.
     */
    bool (*receive)(void *data, const char *line);
    void *data;

    enum ending ending; /* these three are results */
    int status;         /* as process_wait gives it */
    double seconds;
};

/*
 * Runs the command with no input, then ends it and whatever it started. False, with errno set, if
 * it cannot be run. A signal that would end this program meanwhile takes effect after the cleanup.
 */
bool supervise(struct supervision *supervision);

#endif
