/*
 * The build plan: all that a configuration asks to have generated, copied, compiled and run.
 *
 * It is plain data. plan_make fills it in, anyone may add to it, and tree_write (tree.h) prints
 * it. A copy stays in the build tree, and plan_load gives it back to whatever runs during a build.
 *
 * Three places recur:
 *   K  a package's sources, `sources` below
 *   B  its build directory: `directory` below the build tree
 *   P  the install tree, `prefix` below
 *
 * A build runs in this order, and only the items of one line may run at the same time:
 *   1. the `exports` are copied, and ecos.mak is written
 *   2. the first `early_steps` of the `steps` run, strictly one after another
 *   3. the `compilations`
 *   4. the `archives`
 *   5. the other `steps`, one after another
 *   6. on request, the `tests`
 *
 * "Make text" is what a package wrote for GNU make to expand (see make_text.h). All else is
 * literal.
 */
#ifndef BUILDER_PLAN_PLAN_H
#define BUILDER_PLAN_PLAN_H

#include "cdl/config/config.h"

/* Below the build tree: where the plan and the records of jobs are kept. */
#define STATE_DIRECTORY ".cdlkit"

/* Every configuration header says this, and no other file does. */
#define CONFIGURATION_HEADER_NOTICE                                                                \
    " * This file is generated automatically by the configuration\n"                               \
    " * system. It should not be edited. Any changes to this file\n"                               \
    " * may be overwritten.\n"

/* Below P: the flags that applications take over. A build writes it. */
#define APPLICATION_SETTINGS_FILE "include/pkgconf/ecos.mak"

enum generator { GENERATOR_MAKE, GENERATOR_NINJA };

/* An active package. */
struct plan_package {
    const char *name;
    const char *root;      /* its repository */
    const char *directory; /* "io/demo/current" */
    const char *sources;   /* those two joined */
    const char *cflags;    /* make text: the global flags with the package's changes */
    const char *ldflags;
    bool has_old_rules; /* its repository passes flags on unedited, as eCos 2.0 does */
};

/* A file that `tree` itself writes into the install tree. */
struct plan_file {
    const char *path;    /* below P */
    const char *content; /* NULL in a loaded plan */
};

struct plan_export {
    const char *source;      /* absolute */
    const char *destination; /* below P; no two exports have the same */
};

enum language { LANGUAGE_UNKNOWN, LANGUAGE_C, LANGUAGE_CXX }; /* assembler gets C's flags */

struct plan_compilation {
    const struct plan_package *package;
    const char *source; /* below K; a file of that name below B is preferred at build time */
    const char *object; /* below B */
    bool is_generated;  /* K has no such source */
};

struct plan_archive {
    const char *name;     /* below P/lib */
    struct words members; /* in order, and at least one; from the build tree, or absolute */
};

/* A `make` or `make_object` property. */
struct plan_step {
    const struct plan_package *package;
    const char *target; /* these three are make text, with <PREFIX> and <PACKAGE> replaced */
    const char *prerequisites;
    struct words recipe;
    bool makes_object; /* then a missing prerequisite is an error, and is sought in K too */
};

struct plan_test {
    struct plan_compilation compilation;
    const char *name; /* as listed, less any suffix: "tests/t1" */
};

struct plan {
    struct arena arena; /* owns all of it, but for texts that the configuration owns */

    const char *build_tree; /* these two are absolute */
    const char *prefix;
    enum generator generator;
    const char *program;     /* the ecosconfig that runs the build's jobs */
    struct words qualifiers; /* what it needs before `tree` to make this tree again */

    const char *command_prefix; /* these three are make text; this one has its hyphen */
    const char *global_cflags;
    const char *global_ldflags;

    VECTOR(const struct plan_package *) packages; /* all lists are in the order of the build */
    VECTOR(struct plan_file) files;               /* the configuration headers come first */
    VECTOR(struct plan_export) exports;
    VECTOR(struct plan_compilation) compilations; /* of the libraries */
    VECTOR(struct plan_archive) archives;
    VECTOR(struct plan_step) steps;
    size_t early_steps;
    VECTOR(struct plan_test) tests;

    struct finder *finder; /* private; NULL in a loaded plan */
};

/*
 * Completes a plan that is zeroed but for its first five settings, `build_tree` to `qualifiers`.
 * It runs the packages' define_proc code and looks at their files, but writes nothing.
 * Errors go to the configuration's diagnostics. The configuration must outlive the plan.
 */
bool plan_make(struct plan *plan, struct config *config);

/* Has a build make the tree again when this file changes, appears or disappears. */
void plan_watch(struct plan *plan, const char *path);

/* Adds lines, each with its line end, to the end of a loaded package's configuration header. */
void plan_add_header_lines(struct plan *plan, const struct loaded_package *package,
                           const char *lines);

/* The stored form of a plan, and the way back. False if that tree has none of this version. */
#define PLAN_FILE STATE_DIRECTORY "/plan"
void plan_print(const struct plan *plan, struct buffer *out);
bool plan_load(struct plan *plan, const char *build_tree);

void plan_free(struct plan *plan);

enum language source_language(const char *source);

/* The object, from the build tree. A test's is also the goal that builds its program. */
const char *compilation_object(struct arena *arena, const struct plan_compilation *compilation);
/* The source as the compiler is given it in B: absolute, unless it is generated. */
const char *compilation_source(struct arena *arena, const struct plan_compilation *compilation);
/* Below P, and without $(EXEEXT): "tests/io/demo/current/tests/t1". */
const char *test_program(struct arena *arena, const struct plan_test *test);
/* What the objects of a package's libraries start with: "io_demo". */
const char *package_object_prefix(struct arena *arena, const struct plan_package *package);
/* From B to the build tree: "../../..". */
const char *package_way_up(struct arena *arena, const struct plan_package *package);

#endif
