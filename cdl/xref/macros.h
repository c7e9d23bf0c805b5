/* The way back from a macro in a source to the option that defines it. */
#ifndef CDL_XREF_MACROS_H
#define CDL_XREF_MACROS_H

#include "cdl/config/config.h"

struct option_macro {
    const char *name;
    struct entity *entity;
    const char *header;               /* "pkgconf/io.h" */
    const struct option_macro *other; /* that defines the same name, or NULL */
};

/* What the loaded entities define or would define, whether or not they are live. */
struct table macros_index(const struct config *config, struct arena *arena);

/* NULL if the name is neither a macro of the index nor one with a value appended. */
const struct option_macro *macros_find(const struct table *index, struct span name);

/* What a `define` or `if_define` property defines. NULL for any other. */
const char *action_macro(const struct action *action);

#endif
