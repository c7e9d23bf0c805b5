/*
 * What the preprocessor could find in a file, whichever of its conditions hold. More may be listed
 * than is there, but never less.
 */
#ifndef BUILDER_INPUTS_DIRECTIVES_H
#define BUILDER_INPUTS_DIRECTIVES_H

#include "builder/inputs/files.h"

struct inclusion {
    const char *name;
    bool is_quoted;
    bool is_probe; /* __has_include */
};

/* A run of letters, digits and underscores. A build has one of these for each spelling. */
struct identifier {
    const struct source_scan *latest; /* the last scan to list it */
    unsigned set;                     /* the last identifier set to hold it: see options.c */
};

struct source_scan {
    VECTOR(struct inclusion) inclusions;
    VECTOR(struct identifier *) identifiers; /* those outside comments */
    bool includes_by_macro;
    bool probes_by_macro;
    bool embeds_files; /* with .incbin or the like, which leaves no trace in a dependency file */
    bool uses_date;    /* __DATE__ or __TIME__ */
    bool uses_timestamp;
    bool is_obscure; /* its text cannot be split with certainty */
};

const struct source_scan *scan_file(struct state *state, struct file *file);
const struct source_scan *scan_text(struct state *state, const char *text);
/* The macros that a command line defines. */
const struct source_scan *scan_flags(struct state *state, struct words flags);

#endif
