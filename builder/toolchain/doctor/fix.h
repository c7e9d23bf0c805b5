/*
 * A fix: one way in which today's toolchains differ from those that eCos was written for, how to
 * tell, and what to do. Each is a file NAME.fix, whose commands doc/reference/fixes.md lists.
 */
#ifndef BUILDER_TOOLCHAIN_DOCTOR_FIX_H
#define BUILDER_TOOLCHAIN_DOCTOR_FIX_H

#include "builder/toolchain/doctor/probe.h"
#include "builder/toolchain/doctor/search.h"

enum condition_kind {
    CONDITION_FILE,
    CONDITION_FLAG,
    CONDITION_PREFIX,
    CONDITION_MISSING, /* the compiler */
    CONDITION_REFUSED, /* it compiles nothing for this machine */
    CONDITION_PROBE
};

struct condition {
    enum condition_kind kind;
    bool is_negated;
    bool is_alternative; /* to the condition before it */
    struct words names;  /* shell patterns for a flag or a prefix */
    struct probe probe;
    struct search search;
    const char *replacement; /* of what the search matches, or NULL */
};

/* A source or a header of the fix's own. */
struct fix_file {
    const char *name; /* "src/lamp.c" or "include/sys/lamp.h" */
    const char *text;
};

struct fix {
    const char *name;
    const char *path;
    const char *summary;
    const char *explanation; /* on one line, like the advice */
    const char *advice;      /* if there is no remedy */
    unsigned order;
    bool is_silent;        /* without it, the firmware links and is broken */
    struct words symptoms; /* patterns for what a failed build prints */
    VECTOR(struct condition) conditions;

    /* The remedy, with the conditions' replacements. */
    struct words prefixes; /* the first that is installed and meets the conditions is taken */
    struct words cflags;
    struct words ldflags;
    struct words dropped_flags;
    VECTOR(struct fix_file) files;
};

struct fixes {
    VECTOR_OF(struct fix);
};

/* Fills in a fix that has its name and path. */
bool fix_read(struct fix *fix, struct span text, struct arena *arena, struct script_host *host,
              struct diagnostics *diagnostics);

/* The installed fixes and those in `directories`, in their order. Of one name, the last is taken.
 */
bool fixes_load(struct fixes *fixes, struct words directories, struct arena *arena,
                struct script_host *host, struct diagnostics *diagnostics);

const struct fix *fixes_find(struct fixes fixes, const char *name);

bool fix_changes_files(const struct fix *fix);
bool fix_has_remedy(const struct fix *fix);

/* Whether the output of a failed build shows one of its symptoms. */
bool fix_explains(const struct fix *fix, const char *output);

#endif
