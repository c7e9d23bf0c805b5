/* What package.meta and ecos.site can both say about reusing the results of builds. */
#ifndef REPOSITORY_META_CACHE_SETTINGS_H
#define REPOSITORY_META_CACHE_SETTINGS_H

#include "support/diagnostics.h"
#include "support/text.h"

enum input_kind { INPUT_OPTION, INPUT_ENVIRONMENT, INPUT_FILE };

/* One input named by signature_include or signature_exclude. */
struct signature_input {
    enum input_kind kind;
    const char *name; /* as written */
    const char *path; /* a file's, from the version directory or that of ecos.site; or NULL */
    struct place place;
};

struct signature_inputs {
    VECTOR_OF(struct signature_input);
};

struct cache_step {
    const char *target; /* as written */
    bool cacheable;
    struct place place;
};

/* All in written order. */
struct cache_settings {
    struct signature_inputs included;
    struct signature_inputs excluded;
    struct words salts;
    VECTOR(struct cache_step) steps; /* one for each target: the last said */
};

#endif
