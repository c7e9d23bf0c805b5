/* Licences in SPDX's terms. */
#ifndef BUILDER_IMAGE_SBOM_EXPRESSION_H
#define BUILDER_IMAGE_SBOM_EXPRESSION_H

#include "builder/image/sbom/knowledge.h"

#define OWN_LICENSE "LicenseRef-"

/* A licence that is not on SPDX's list. A document must give its text. */
struct own_license {
    const char *id;
    const char *name;
    const char *text;
    const char *words; /* the text, in the form of prose.h */
};

struct own_licenses {
    VECTOR_OF(struct own_license);
};

/*
 * A valid expression for what was written. A name that SPDX does not list, or the whole if it is no
 * expression, becomes a LicenseRef- with this text, which may be empty. Two vendors may use one
 * name for different terms, so that identifier may have a number added.
 */
const char *license_expression(const struct knowledge *knowledge, struct own_licenses *own,
                               const char *written, const char *text);

/* All of these valid expressions together, each once and in order. NULL if there are none. */
const char *license_conjunction(struct arena *arena, struct words expressions);

/* The licences that a valid expression names, without exceptions. */
struct words license_names(struct arena *arena, const char *expression);

/* Text with a hyphen for each character that an SPDX identifier cannot have. */
char *spdx_name(struct arena *arena, const char *text);

#endif
