/*
 * The build plan: all that a configuration asks to have generated, copied, compiled and run.
 *
 * It is plain data. plan_make fills it in, anyone may add to it, and tree_write prints it. A copy
 * stays in the build tree, where plan_load finds it when make or Ninja starts a build.
 *
 * Three places recur:
 *   K  a package's sources, `sources` below
 *   B  its build directory: `directory` below the build tree
 *   P  the install tree, `prefix` below
 *
 * A build runs in this order, and only the items of one line may run at the same time:
 *   1. the `exports` are copied, and ecos.mak is written; then the `host_tools` are built
 *   2. the first `early_steps` of the `steps` run, strictly one after another
 *   3. the `compilations`
 *   4. the `archives`
 *   5. the other `steps`, one after another
 *   6. the `programs`, and on request the `tests`
 *
 * "Make text" is what a package wrote for GNU make to expand (see make_text.h). All else is
 * literal.
 */
#ifndef BUILDER_PLAN_PLAN_H
#define BUILDER_PLAN_PLAN_H

#include "cdl/config/config.h"
#include "repository/meta/site.h"

/* Below the build tree: where the plan and the records of jobs are kept. */
#define STATE_DIRECTORY ".cdlkit"

/* Every configuration header says this, and no other file does. */
#define CONFIGURATION_HEADER_NOTICE                                                                \
    " * This file is generated automatically by the configuration\n"                               \
    " * system. It should not be edited. Any changes to this file\n"                               \
    " * may be overwritten.\n"

/* Below P: the flags for applications. `tree` starts the second, and a build writes both. */
#define APPLICATION_SETTINGS_FILE "include/pkgconf/ecos.mak"
#define PKG_CONFIG_FILE "share/pkgconfig/ecos.pc"

/* Below P: it is first on the PATH of steps, runners and flashers. */
#define HOST_TOOLS_DIRECTORY "host/bin"

/* What the three places are called in debug information and in __FILE__. */
#define MAPPED_REPOSITORY "/ecos/packages"
#define MAPPED_BUILD_TREE "/ecos/build"
#define MAPPED_PREFIX "/ecos/install"
#define MAPPED_PROJECT "/ecos/project"

enum generator { GENERATOR_MAKE, GENERATOR_NINJA };

/* An active package. */
struct plan_package {
    const char *name;
    const char *root;      /* its repository */
    const char *directory; /* "io/demo/current" */
    const char *sources;   /* those two joined */
    const char *cflags;    /* make text: the global flags with the package's changes */
    const char *ldflags;
    const char *rules;  /* the rules.mak that decides its commands; "" for the built-in rules */
    bool has_old_rules; /* that file passes flags on unedited, as in eCos 2.0 */
};

/* A file that `tree` itself writes into the install tree. */
struct plan_file {
    const char *path; /* below P */
    const char *content;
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
    bool has_namesake;  /* K has it with another suffix too, which a pattern rule may prefer */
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

struct plan_host_tool {
    const struct plan_package *package;
    const char *name;
    const char *sources; /* below K, between blanks; "" for a script, which is among the `files` */
    const char *flags;   /* words, which may be quoted */
};

struct plan_test {
    struct plan_compilation compilation;
    const char *name; /* as listed, less any suffix: "tests/t1" */
};

/* A project's application. Its files are NAME.elf, NAME.map and NAME.FORMAT in the build tree. */
struct plan_program {
    const char *name;
    const struct plan_package *package;           /* has its B and its cflags; not in `packages` */
    VECTOR(struct plan_compilation) compilations; /* their sources are absolute */
    struct words link_words;                      /* its own flags and libraries */
    struct words formats;                         /* "bin", "hex" or "srec" */
};

/* What package.meta or ecos.site says about the inputs of tasks. */
struct plan_declaration {
    const char *package; /* "" for the site's, which apply to every package */
    const char *verb;    /* "include", "exclude", "salt" or "step" */
    const char *kind;    /* of the input: "option", "environment" or "file" */
    const char *name;    /* a file's absolute path, a salt's text, or a step's target */
    const char *value;   /* of an included option; "yes" or "no" for a step */
};

struct plan {
    struct arena arena; /* owns all of it, but for texts that the configuration owns */

    /* How the tree is made. The caller of plan_make sets these, and all paths are absolute. */
    const char *build_tree;
    const char *prefix;
    enum generator generator;
    const char *program;     /* the ecosconfig that make and Ninja start */
    const char *savefile;    /* NULL, like the next, in a plan that is never written */
    const char *search_path; /* of the repository */
    struct words qualifiers; /* any further flags that `tree` needs to make this tree again */
    bool has_fixes;          /* of the toolchain: they add flags that suit one language only */
    const struct site *site; /* may be NULL, and is in a loaded plan */

    const char *command_prefix; /* these three are make text; this one has its hyphen */
    const char *global_cflags;
    const char *global_ldflags;

    VECTOR(const struct plan_package *) packages; /* all lists are in the order of the build */
    VECTOR(struct plan_file) files;               /* the configuration headers come first */
    VECTOR(struct plan_export) exports;
    VECTOR(struct plan_host_tool) host_tools;
    VECTOR(struct plan_compilation) compilations; /* of the libraries */
    VECTOR(struct plan_archive) archives;
    VECTOR(struct plan_step) steps;
    size_t early_steps;
    VECTOR(struct plan_test) tests;
    VECTOR(struct plan_program) programs;
    VECTOR(struct plan_declaration) declarations; /* the site's come last */
    const struct script_host *sandbox;            /* that read the CDL; NULL in a loaded plan */

    struct finder *finder; /* knows the files that the plan depends on; NULL in a loaded plan */
};

/*
 * Completes a plan that is zeroed but for the members from `build_tree` to `site`.
 * It runs the packages' define_proc code and looks at their files, but writes nothing.
 * Errors go to the configuration's diagnostics. The configuration must outlive the plan.
 */
bool plan_make(struct plan *plan, struct config *config);

/* Has a build make the tree again when this file changes, appears or disappears. */
void plan_watch(struct plan *plan, const char *path);

/* Adds lines, each with its line end, to the end of a loaded package's configuration header. */
void plan_add_header_lines(struct plan *plan, const struct loaded_package *package,
                           const char *lines);

#define PLAN_FILE STATE_DIRECTORY "/plan"
void plan_print(const struct plan *plan, struct buffer *out);
/*
 * False if the build tree has no plan that can be read. If the tree has been copied or moved, the
 * plan's paths are those of the copy.
 */
bool plan_load(struct plan *plan, const char *build_tree);

void plan_free(struct plan *plan);

/* By the suffixes that the built-in rules know. */
enum language source_language(const char *source);

/* The suffix whose rule compiles it. A program's sources may also end in .cc or .s. */
const char *compilation_suffix(const struct plan_compilation *compilation);

/* The object, from the build tree. A test's is also the goal that builds its program. */
const char *compilation_object(struct arena *arena, const struct plan_compilation *compilation);
/* The source as the compiler is given it in B: absolute, unless it is generated. */
const char *compilation_source(struct arena *arena, const struct plan_compilation *compilation);
/* Below P, and without $(EXEEXT): "tests/io/demo/current/tests/t1". */
const char *test_program(struct arena *arena, const struct plan_test *test);
/* Absolute. */
const char *host_tool_path(struct arena *arena, const struct plan *plan,
                           const struct plan_host_tool *tool);
/* Whether the `savefile` is a project's file, and the folder that it is in. */
bool plan_is_of_project(const struct plan *plan);
const char *plan_project_directory(struct arena *arena, const struct plan *plan);
struct plan_package *program_package_new(struct plan *plan, const char *name, const char *cflags);
/* From the build tree: "app.elf". */
const char *program_file(struct arena *arena, const char *name, const char *suffix);
/* All of a program's files, the ELF file first. */
struct words program_files(struct arena *arena, const struct plan_program *program);
/* What the objects of a package's libraries start with: "io_demo". */
const char *package_object_prefix(struct arena *arena, const struct plan_package *package);
/* From B to the build tree: "../../..". */
const char *package_way_up(struct arena *arena, const struct plan_package *package);

#endif
