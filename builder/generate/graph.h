/*
 * A plan as rules for make or Ninja. Each rule runs `ecosconfig --job ...` (builder/jobs/job.h),
 * which decides from the job's record whether anything needs doing.
 *
 * The build tool is not asked to compare sources with objects. A rule depends on a record instead,
 * whose time is long past until an earlier job makes it new:
 *   - `check` runs in every build, and renews BUILD_RECORD unless the whole tree is up to date.
 *     Every phase depends on that.
 *   - `survey`, one of the phases, renews the record of each object that is in doubt.
 */
#ifndef BUILDER_GENERATE_GRAPH_H
#define BUILDER_GENERATE_GRAPH_H

#include "builder/generate/record.h"
#include "builder/plan/variables.h"

enum node_kind {
    NODE_JOB,    /* runs in every build; its name is no file */
    NODE_PHASE,  /* runs if BUILD_RECORD is new; its name is an empty file with a fixed time */
    NODE_OBJECT, /* runs if its file is missing, or older than the record that it needs */
    NODE_ALIAS   /* has no command */
};

struct node {
    enum node_kind kind;
    const char *name;
    struct words needs;                         /* a phase only waits for them */
    const char *command;                        /* use node_add_command */
    const char *description;                    /* plain words; NULL for an object or an alias */
    struct words records;                       /* those that it may renew */
    const struct plan_compilation *compilation; /* of an object, which may belong to a test */
    const struct plan_test *test;
};

/* Variables for the commands: make text, to be expanded once in the scope of a package. */
struct binding_group {
    const struct plan_package *package; /* NULL in the last group */
    struct make_variables bindings;
};

struct graph {
    VECTOR(struct binding_group) groups;
    VECTOR(const struct node *) nodes; /* the default goal is `build` */
    const char *refresh; /* the command that makes the tree again if it is out of date */
};

/* The goal that runs everything before the libraries' sources are compiled. */
#define LIBRARY_SURVEY STATE_DIRECTORY "/survey-libraries"

struct graph graph_make(struct arena *arena, const struct plan *plan);

/* A command has no references but ${NAME} and $$, which make and Ninja read alike. */
void node_add_command(struct buffer *out, const struct node *node);

/* The compiler's arguments, given the expansions of a package's INCLUDE_PATH and flags. */
typedef const char *word_quoter(struct arena *arena, const char *text);
void add_compiler_arguments(struct arena *arena, struct buffer *out,
                            const struct plan_compilation *compilation, const char *include_path,
                            const char *flags, word_quoter *quote);

/* The back ends. */
void makefile_print(const struct plan *plan, struct buffer *out);
/* The makefile in a package's build directory, and the file that all those include. */
void package_makefile_print(const struct plan_package *package, struct buffer *out);
#define PACKAGE_RULES_FILE STATE_DIRECTORY "/package.mk"
void package_rules_print(const struct plan *plan, struct buffer *out);
/* `overrides` are variables as given on make's command line. It fails if a flag needs make. */
bool ninja_print(const struct plan *plan, struct make_variables overrides, struct buffer *out,
                 struct diagnostics *diagnostics);
void compile_commands_print(const struct plan *plan, struct buffer *out);

#endif
