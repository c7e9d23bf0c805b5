/* Where sources use options. Results live in the arena. */
#ifndef CDL_XREF_XREF_H
#define CDL_XREF_XREF_H

#include "cdl/config/config.h"

struct using_file {
    const char *path;
    const struct package_version *version;
    VECTOR(unsigned) lines;
};

struct using_files {
    VECTOR_OF(struct using_file);
};

/*
 * The files of the whole repository that use a macro of this entity, outside comments and strings:
 * its name, its name with a value appended, and what its `define` properties make. Loaded packages
 * come first.
 */
struct using_files xref_uses(struct config *config, const struct definition *definition,
                             struct arena *arena);

/* What `#include <name>` finds: a file, or a configuration header's text. */
struct includable {
    const char *name;
    const char *path;
    const char *content; /* NULL if it is to be read */
};

struct includables {
    VECTOR_OF(struct includable);
};

/* A condition that reads an option as absent, whatever its value, for want of its header. */
struct blind_test {
    struct place place;
    const char *macro;
    const char *header; /* "pkgconf/io.h" */
    const char *source; /* the first in which it is so, if the place is in an included file */
};

struct blind_tests {
    VECTOR_OF(struct blind_test);
};

/*
 * Follows the includes of each source of the loaded packages, through every branch of every
 * condition, and finds the tests of loaded options that come before their header.
 */
struct blind_tests xref_check(struct config *config, struct includables includables,
                              struct arena *arena);

/* The files below a package's directory that `wanted` accepts. Its host tools are left out. */
struct words package_sources(const struct package_version *version, bool (*wanted)(const char *),
                             struct arena *arena);

#endif
