/* Tcl interpreters for the script host. Private to support/tcl. */
#ifndef SUPPORT_TCL_SANDBOX_H
#define SUPPORT_TCL_SANDBOX_H

#include "support/tcl/encoding.h"

/* Must precede any other use of Tcl. */
void sandbox_start_tcl(void);

/* Unless trusted, it cannot start programs, open files or sockets, wait, or see the environment. */
Tcl_Interp *sandbox_new(bool trusted);
void sandbox_free(Tcl_Interp *interpreter);

/* Whether only trusted scripts have this command. */
bool sandbox_withholds(struct span command);

/* Whether a call of this command is sure to leave no variable, proc or other trace behind. */
bool sandbox_command_is_pure(int count, Tcl_Obj *const words[]);

/* How often any sandbox has run `file`. */
size_t sandbox_file_queries(void);

/* Starts the clock. The interpreter fails with an error when the time is up. */
void sandbox_limit_time(Tcl_Interp *interpreter);

#endif
