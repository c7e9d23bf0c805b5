/* Replacing parts of a script, and leaving every other byte as it is. */
#ifndef SUPPORT_TCL_SPLICE_H
#define SUPPORT_TCL_SPLICE_H

#include "support/tcl/script.h"

struct splice {
    struct extent extent; /* an empty one inserts */
    const char *replacement;
};

struct splices {
    VECTOR_OF(struct splice);
};

/* They may come in any order. Of two that overlap, the one that starts first is made. */
const char *splices_apply(struct arena *arena, const char *text, struct splices splices);

#endif
