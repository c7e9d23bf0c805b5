/* The checksums and flags of a package's licence. */
#ifndef REPOSITORY_META_LICENSE_H
#define REPOSITORY_META_LICENSE_H

#include "repository/meta/meta_edit.h"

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

/* Rewrites each `license_file` line whose sum is wrong or missing. */
bool license_record(struct meta_edit *edit, struct diagnostics *diagnostics);

/* "commercial_CYGPKG_MP3" */
const char *license_full_flag(struct arena *arena, const char *flag, const char *package);
bool license_flag_is_allowed(const char *full_flag, const char *package, struct words allowed);

#endif
