/*
 * A task's results and records, as the files of an entry.
 *
 * The first file of an entry is its index. It has a section for each task, and in that the record
 * of each job, with portable names. Each `file` row stands for the next file of the entry.
 *
 *   task NAME
 *   absent NAME                       for the task's ledger
 *   input NAME                        these are numbered from 0, through the whole index
 *   job NUMBER...                     its inputs, between blanks
 *   file NAME LIST RELOCATION USE     LIST is out or altered; USE is scratch or empty
 *   directory NAME LIST
 */
#ifndef BUILDER_CACHE_BUNDLE_H
#define BUILDER_CACHE_BUNDLE_H

#include "builder/cache/task.h"

#define INDEX_FORMAT "cdlkit index 1"

struct bundle {
    struct buffer index;
    struct words files;
    struct table inputs; /* their numbers, as text */
    bool reveals_place;
};

/* False if the results are not fit to share. The caller frees `index` in any case. */
bool bundle_make(struct cache *cache, const struct task *task, struct bundle *bundle);
/* Puts an unpacked entry's files and records into the trees. */
bool bundle_restore(struct cache *cache, const struct task *task, const char *directory);

/* What those two share. */

const char *relocation_name(enum relocation relocation);
/* An entry may come from anywhere, so it gets to write only what its task could. */
bool may_write(struct cache *cache, const struct task *task, const struct unit *unit,
               const char *path);

#endif
