/* From the paths in debug information and in archives to the files of packages. */
#ifndef BUILDER_IMAGE_SOURCES_H
#define BUILDER_IMAGE_SOURCES_H

#include "builder/image/image.h"
#include "builder/plan/plan.h"

#define LINKER_SCRIPT "lib/target.ld" /* below the install tree */

enum owner_kind {
    OWNER_PACKAGE,
    OWNER_APPLICATION,
    OWNER_TOOLCHAIN,
    OWNER_PADDING,
    OWNER_UNKNOWN,
    OWNER_KINDS
};

/* A file that goes into a program. There is one of these for each, so addresses can be compared. */
struct source_file {
    enum owner_kind kind;
    const struct loaded_package *package; /* for OWNER_PACKAGE */
    const char *name;   /* below the package or the application; or as "libgcc.a(_divsi3.o)" */
    const char *path;   /* absolute; NULL if it is generated, or its place is not known */
    const char *object; /* what it is compiled to, from the build tree or absolute; or NULL */
};

/* The package's name, or else that of the kind: "application". */
const char *source_owner(const struct source_file *file);

/* A source of the application, and the object that it is compiled to. Both are absolute. */
struct application_source {
    const char *path;
    const char *object;
};

struct application {
    const char *directory; /* absolute: where the names of its files start */
    const char *alias;     /* what debug information calls that directory; or NULL */
    VECTOR(struct application_source) sources; /* none if it was compiled by hand */
};

struct source_index {
    struct arena *arena;
    const struct config *config;
    const struct plan *plan;
    const struct application *application;
    struct words toolchain_folders; /* that hold the compiler's own headers */

    /* Private to sources.c. */
    struct table packages; /* by each path and alias of their directories */
    struct table exports;  /* by each path and alias of an installed header */
    struct table objects;  /* by path, or by ARCHIVE(MEMBER) */
    struct table files;    /* by owner and name */
};

/* Completes an index that has its first five members. */
void source_index_build(struct source_index *index);

/* Each makes the file if it is new. The first gives NULL for a configuration header. */
const struct source_file *source_at(struct source_index *index, const char *path);
const struct source_file *source_of_object(struct source_index *index,
                                           const struct image_object *object);
/* Takes a file as the application's, even if it lies in a package. */
const struct source_file *source_in_application(struct source_index *index, const char *path);
/* For bytes that come from no file. */
const struct source_file *source_named(struct source_index *index, enum owner_kind kind,
                                       const char *name);

/* The file from which a package makes target.ld, or NULL. */
const struct source_file *source_of_linker_script(struct source_index *index);

/* Whether debug information places it in a repository, but in no package that is loaded. */
bool source_is_of_other_package(const struct source_index *index, const char *path);

/* The files of its own package that a custom step names, below the version's directory. */
struct words step_sources(struct arena *arena, const struct plan_step *step);

#endif
