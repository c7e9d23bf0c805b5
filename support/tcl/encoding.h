/*
 * Bytes into Tcl and out again, with none lost or changed. Private to support/tcl.
 *
 * Tcl sees UTF-8 as the characters that it spells. Any other byte, and each byte of a character
 * past U+FFFF, which Tcl 8 cannot hold, is escaped as one of the lone surrogates U+DC80 to U+DCFF.
 */
#ifndef SUPPORT_TCL_ENCODING_H
#define SUPPORT_TCL_ENCODING_H

#include <tcl.h>

#include "support/text.h"

#ifndef TCL_SIZE_MAX
typedef int Tcl_Size;
#endif

enum { ESCAPED_BYTE_LENGTH = 3 };

static inline bool is_escaped_byte(const char *at)
{
    return at[0] == '\xed' && (at[1] == '\xb2' || at[1] == '\xb3');
}

/* Makes Tcl use this encoding for file names, files and the environment, whatever the locale. */
void encoding_install(void);

/* Both return their argument if it is ASCII, and otherwise a terminated copy in the arena. */
struct span bytes_to_tcl(struct arena *arena, struct span bytes);
struct span bytes_from_tcl(struct arena *arena, struct span text);

Tcl_Obj *bytes_to_object(struct span bytes);
struct span object_text(Tcl_Obj *object);

#endif
