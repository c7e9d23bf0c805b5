/* The sizes of a program, summed by package, by file and by symbol. */
#ifndef BUILDER_IMAGE_SIZES_H
#define BUILDER_IMAGE_SIZES_H

#include "builder/image/inventory.h"

enum size_level { BY_PACKAGE, BY_FILE, BY_SYMBOL, SIZE_LEVELS };

/* In a difference, the numbers may be negative. */
struct size_row {
    const char *names[SIZE_LEVELS]; /* its package, file and symbol, as far as its level goes */
    int64_t rom;
    int64_t ram;
    const struct source_file *file; /* one of those that it sums; NULL in a report that was saved */
};

struct size_rows {
    VECTOR_OF(struct size_row);
};

/* ROM is binutils' text plus data, and RAM its data plus bss. Each level's rows sum to both. */
struct size_report {
    const char *program;
    int64_t rom;
    int64_t ram;
    struct regions regions;
    struct size_rows rows[SIZE_LEVELS]; /* the largest first */
};

struct size_report size_report_of(struct arena *arena, const struct inventory *inventory);

/* What has changed from `old`, with no regions, and no rows that are the same in both. */
struct size_report size_report_difference(struct arena *arena, const struct size_report *old,
                                          const struct size_report *fresh);

/* The ROM, the RAM, or one region. */
struct size_scope {
    const struct region *region; /* or NULL */
    bool is_ram;                 /* if it is no region */
};

/* The rows of what lies in a scope, the largest first. Their `rom` has the bytes. */
struct size_rows size_rows_within(struct arena *arena, const struct inventory *inventory,
                                  const struct size_scope *scope, enum size_level level);

/* What a change did to the sizes, when it was built. */
struct size_trial {
    const char *name;
    const char *command; /* that makes the change; NULL if it takes several */
    const char *failure; /* why it gave no program; or NULL, and then the numbers are set */
    struct words hints;  /* what to do about the failure */
    int64_t rom;
    int64_t ram;
    int64_t capacity; /* of all regions: a linker script may keep a stack outside them */
    bool fits;        /* no region overflows */
};

struct size_trials {
    VECTOR_OF(struct size_trial);
};

struct size_suggestions {
    struct size_trials trials;  /* those that save something */
    struct size_trial together; /* if there are several */
    size_t tried;
    size_t candidates;
};

#endif
