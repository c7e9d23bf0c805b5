/* Running gdb on a program, with a debug server that lives exactly as long. */
#ifndef BUILDER_RUN_DEBUG_SESSION_H
#define BUILDER_RUN_DEBUG_SESSION_H

#include "support/diagnostics.h"
#include "support/text.h"

struct debug_request {
    const char *program;
    const char *gdbinit;
    const char *command_prefix; /* of the toolchain, with its hyphen */
    struct words arguments;     /* for gdb, after ours */

    /* Shell text, or NULL for a program of this machine. {port} in it stands for a free port. */
    const char *server;
    unsigned port;         /* where it listens if it has no {port} */
    const char *directory; /* where it runs */
    struct place place;    /* where it is written */
};

/* Gives gdb's exit status, or -1 after reporting why there was no session. */
int debug_session_run(const struct debug_request *request, struct arena *arena,
                      struct diagnostics *diagnostics);

#endif
