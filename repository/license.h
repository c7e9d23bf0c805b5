/* The checksums and flags of a package's licence. */
#ifndef REPOSITORY_LICENSE_H
#define REPOSITORY_LICENSE_H

#include "repository/meta.h"

struct license_fault {
    struct place place;
    const char *text;
    const char *advice; /* one line, or NULL */
};

struct license_faults {
    VECTOR_OF(struct license_fault);
};

/* Sums that do not match, files that are missing, and a licence that has no file. */
struct license_faults license_verify(struct arena *arena, const struct meta *meta);
/* The same, reported as errors. */
bool license_check(struct arena *arena, const struct meta *meta, struct diagnostics *diagnostics);

/* Appends the lines that a sum covers. Returns NULL, or why it cannot. */
const char *license_read_text(struct arena *arena, const struct meta *meta,
                              const struct license_file *file, struct buffer *text);

/* Replaces the sums that a file has by the right ones, or gives it an MD5 sum. Returns likewise. */
const char *license_refresh(struct arena *arena, const struct meta *meta,
                            struct license_file *file);
bool license_sums_equal(const struct license_file *a, const struct license_file *b);

/* "commercial_CYGPKG_MP3" */
const char *license_full_flag(struct arena *arena, const char *flag, const char *package);
bool license_flag_is_allowed(const char *full_flag, const char *package, struct words allowed);

#endif
