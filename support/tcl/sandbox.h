/* Tcl interpreters for the script host, and bytes in and out of them. Private to support/. */
#ifndef SUPPORT_TCL_SANDBOX_H
#define SUPPORT_TCL_SANDBOX_H

#include <tcl.h>

#include "support/buffer.h"
#include "support/text.h"

#ifndef TCL_SIZE_MAX
typedef int Tcl_Size;
#endif

/* Must precede any other use of Tcl. */
void sandbox_start_tcl(void);

/* An interpreter that cannot start programs, open files or sockets, or wait, unless trusted. */
Tcl_Interp *sandbox_new(bool trusted);
void sandbox_free(Tcl_Interp *interpreter);

/* Whether only trusted scripts have this command. */
bool sandbox_withholds(struct span command);

/* Whether a call of this command is sure to leave no variable, proc or other trace behind. */
bool sandbox_command_is_pure(int count, Tcl_Obj *const words[]);

/* Starts the clock. The interpreter fails with an error when the time is up. */
void sandbox_limit_time(Tcl_Interp *interpreter);

/*
 * Tcl sees each byte as the Latin-1 character of that number, so that none is lost or changed.
 * Both return their argument if it is ASCII, and otherwise a copy in the arena.
 */
struct span bytes_to_tcl(struct arena *arena, struct span bytes);
struct span bytes_from_tcl(struct arena *arena, struct span text);

Tcl_Obj *bytes_to_object(struct span bytes);
struct span object_text(Tcl_Obj *object);

#endif
