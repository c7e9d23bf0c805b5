/* A bill of materials as a document. Each function gives a new reference. */
#ifndef ADMIN_REPORT_IMAGE_SBOM_H
#define ADMIN_REPORT_IMAGE_SBOM_H

#include <time.h>

#include "admin/report/json.h"
#include "builder/image/sbom/bill.h"

json_t *spdx_document(const struct bill *bill, time_t created);      /* SPDX 2.3 */
json_t *cyclonedx_document(const struct bill *bill, time_t created); /* CycloneDX 1.5 */

/* What the two formats share: */

json_t *sbom_timestamp(time_t time);
/* A document's identifier must differ from any other's, so it is made from the content. */
struct digest sbom_digest(const json_t *document);
/* The component's own facts, with what it contributes and how many files match no licence. */
struct facts sbom_facts(struct arena *arena, const struct bill *bill,
                        const struct component *component);

/* The identifiers of one document. A zeroed one is ready. */
struct sbom_ids {
    struct table taken;
    struct words of_components; /* in the bill's order */
};

/* Names that differ only in what an identifier cannot have get a number. */
const char *sbom_new_id(struct arena *arena, struct sbom_ids *ids, const char *kind,
                        const char *name);
const char *sbom_component_id(struct arena *arena, struct sbom_ids *ids, const struct bill *bill,
                              const struct component *component);

/* As documents name it: below the repository, or the application. */
const char *sbom_file_name(struct arena *arena, const struct component *component,
                           const struct bill_file *file);
/* Third-party code leaves its files to its package. */
bool sbom_lists_file(const struct component *component, const struct bill_file *file);

#endif
