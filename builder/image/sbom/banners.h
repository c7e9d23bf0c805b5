/* What a source file says of its own licence and its authors. */
#ifndef BUILDER_IMAGE_SBOM_BANNERS_H
#define BUILDER_IMAGE_SBOM_BANNERS_H

#include "builder/image/sbom/knowledge.h"

struct grant {
    const char *license; /* as the banner names it */
    const char *text;    /* as the file words it, without comment marks and copyright lines */
};

struct file_terms {
    struct words identifiers; /* what follows each SPDX-License-Identifier */
    VECTOR(struct grant) grants;
    struct words references; /* names of files that have its terms */
    struct words copyrights;
};

struct file_terms terms_of_text(struct arena *arena, const struct knowledge *knowledge,
                                struct span text);

#endif
