/* What one package needs of another. cdl/query/needs.h works needs out; an index lists them. */
#ifndef REPOSITORY_META_NEED_H
#define REPOSITORY_META_NEED_H

#include "support/diagnostics.h"
#include "support/text.h"

/* The conditions on the version are NULL where there is none. */
struct need {
    const char *package;
    const char *pattern; /* of the version's name */
    const char *minimum; /* the oldest version that will do */
    const char *abi;     /* which the version must be a host of, as in "video-abi-9" */
    const char *reason;  /* as the package says it: "requires CYGPKG_IO_SERIAL_DEVICES" */
};

struct needs {
    VECTOR_OF(struct need);
    struct words undefined; /* required names that no package in sight defines */
};

/* `provided` is what abi_provided_names gives for that version of the needed package. */
bool need_is_met_by(const struct need *need, const char *version, struct words provided);

/* "CYGPKG_VIDEO v1_* with video-abi-9" */
const char *need_text(struct arena *arena, const struct need *need);

#endif
