/* The licence texts and copyright lines that must ship with a product. */
#ifndef BUILDER_IMAGE_SBOM_NOTICES_H
#define BUILDER_IMAGE_SBOM_NOTICES_H

#include "builder/image/sbom/bill.h"

/* Appends them as plain text. Warns of each licence whose text it cannot find. */
void notices_print(struct bill *bill, struct buffer *out, struct diagnostics *diagnostics);

#endif
