/*
 * Examining a configuration with its toolchain: which hazards it has, and what it is like with its
 * fixes. Fixes are examined in their order, each with the remedies of those before it. They change
 * only a copy of the configuration, which is built and never saved.
 */
#ifndef BUILDER_TOOLCHAIN_DOCTOR_EXAMINATION_H
#define BUILDER_TOOLCHAIN_DOCTOR_EXAMINATION_H

#include "builder/toolchain/doctor/fix.h"
#include "repository/meta/site.h"

enum examination_scope {
    EXAMINE_FIX_LINES, /* the fixes that have a line */
    EXAMINE_FOR_BUILD, /* those, and the hazards that would link */
    EXAMINE_ALL        /* every hazard, as if each had been given its line */
};

enum finding_kind {
    FINDING_HAZARD,  /* the condition holds, and nothing is done about it */
    FINDING_APPLIED, /* it has a `fix` line, and is in force */
    FINDING_UNUSED,  /* it has a `fix` line, but the condition does not hold */
    FINDING_SKIPPED  /* the condition holds, and it has a `skip_fix` line */
};

struct finding {
    enum finding_kind kind;
    const struct fix *fix;
    const struct fix_line *line; /* NULL for a hazard */
    struct place place;          /* where a package shows it, if the condition looks at files */
    const char *complaint;       /* what a probe was told, or NULL */
    const char *prefix;          /* the one that the remedy takes, or NULL */
    struct words edited;         /* the files in which the remedy substitutes */
};

/* Start from the first five members, and call examination_free whatever happens. */
struct examination {
    struct config *config;
    const struct site *site;
    enum examination_scope scope;
    const char *directory;    /* absolute: it keeps probes' results and fixed packages; or NULL */
    const char *other_prefix; /* if one build uses another compiler, hazards are sought with it */

    struct arena arena;
    struct fixes fixes;
    VECTOR(struct finding) findings;
    struct config *fixed; /* the configuration to build: `config` itself while no fix applies */
    const char *compiler; /* its file on the PATH, or NULL if it could not be probed */
    struct words inputs;  /* the files that `fixed` depends on, besides those of its packages */

    /* Private. */
    struct prober prober;
    struct searched_files files;
    VECTOR(struct fix_file) added_files;
};

bool examination_run(struct examination *examination);

/* Follows examination_run. Writes the packages that fixes change or add, and has `fixed` use them.
 */
bool examination_write_packages(struct examination *examination);

void examination_free(struct examination *examination);

size_t examination_count(const struct examination *examination, enum finding_kind kind);

/* The command prefix of `fixed`, without its last hyphen. */
const char *examination_prefix(struct examination *examination);

#endif
