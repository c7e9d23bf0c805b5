/* The headers that a package exports. They depend on its files alone, never on options. */
#ifndef CDL_QUERY_EXPORTS_H
#define CDL_QUERY_EXPORTS_H

#include "cdl/lang/definition.h"
#include "support/files.h"

struct exported_header {
    const char *source;
    const char *name; /* below the install tree's include directory */
};

struct exported_headers {
    VECTOR_OF(struct exported_header);
};

/* For a caller that must know which directories the result depends on. */
struct directory_lister {
    struct directory_entries (*list)(void *data, const char *directory);
    void *data;
};

/* `lister` may be NULL. Memory layouts come last. */
struct exported_headers package_exports(const struct package_definition *package,
                                        const struct directory_lister *lister, struct arena *arena);

/* Whether it matters which of two files is installed. */
bool headers_differ(const char *a, const char *b);

#endif
