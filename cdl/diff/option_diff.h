/* How the options of two versions of a package differ. */
#ifndef CDL_DIFF_OPTION_DIFF_H
#define CDL_DIFF_OPTION_DIFF_H

#include "cdl/lang/definition.h"

/* An option, component or interface that came, went or has another default. */
struct option_difference {
    const char *name;
    const char *kind;
    const char *before; /* the default, as an expression; NULL if it is not there */
    const char *after;
};

struct option_differences {
    VECTOR_OF(struct option_difference);
};

/* Spacing and needless parentheses in an expression do not count. */
struct option_differences options_compare(struct arena *arena,
                                          const struct package_definition *before,
                                          const struct package_definition *after);

#endif
