/* One mistake in a package, as the checker and the language server show it. */
#ifndef CDL_LINT_FINDING_H
#define CDL_LINT_FINDING_H

#include "support/diagnostics.h"
#include "support/table.h"
#include "support/text.h"

enum lint_kind {
    /* These two cannot be waived. */
    LINT_CDL_ERROR,
    LINT_META_ERROR,

    LINT_UNDEFINED_NAME,
    LINT_DEFINED_TWICE,
    LINT_NOT_AN_INTERFACE,
    LINT_MISNAMED_OPTION,
    LINT_HARDWARE_MISMATCH,
    LINT_NEVER_SETTLES,
    LINT_MISSING_FLAVOR,
    LINT_ILLEGAL_DEFAULT,
    LINT_EMPTY_RANGE,
    LINT_NEVER_TRUE,
    LINT_ILLEGAL_COMPARISON,
    LINT_MISSING_SOURCE,
    LINT_MISSING_HEADER,
    LINT_MISSING_TEST,
    LINT_MISSING_LAYOUT,
    LINT_MISSING_DOC,
    LINT_HEADER_CLASH,
    LINT_ABI,
    LINT_LICENSE,
    LINT_BAD_RENAME,
    LINT_KINDS
};

struct lint_finding {
    enum lint_kind kind;
    enum severity severity; /* an error or a warning */
    struct place place;
    unsigned column; /* in characters, from 1; 0 if the place has no line */
    const char *message;
    struct words hints;
    const char *word;        /* the text at that column that is at fault, or NULL */
    const char *replacement; /* what `word` was probably meant to be, or NULL */
};

struct lint_findings {
    VECTOR_OF(struct lint_finding);
};

/* The short name, which `ignore_finding` takes: "missing-flavor". */
const char *lint_kind_name(enum lint_kind kind);

/* A file's lines, which the table keeps for the next call. None if it cannot be read. */
const struct words *lint_file_lines(struct table *files, const char *path, struct arena *arena);

/*
 * Moves each finding to where its word stands, which may be on a later line of the same command.
 * One whose word is not found there loses it, and gets the column of the line's first character.
 */
void lint_findings_locate(struct lint_findings findings, struct arena *arena);

#endif
