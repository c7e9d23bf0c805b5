/*
 * Asking a compiler about itself and reading its programs takes longer than restoring a build. So
 * the answers are kept in the store as memos, each with the files that it stands or falls with.
 */
#ifndef BUILDER_CACHE_MEMO_H
#define BUILDER_CACHE_MEMO_H

#include "builder/cache/cache.h"
#include "builder/plan/rows.h"

struct memo {
    VECTOR_OF(struct row);
};

/* Prints the rows of a memo. False if they are not worth keeping. */
typedef bool memo_maker(struct cache *cache, struct words subject, struct buffer *out);

/* For a maker: the memo lapses when this file changes, appears or disappears. */
void memo_watch(struct cache *cache, struct buffer *out, const char *path);

/* `context` is all else that the memo depends on. It has no rows if it cannot be made. */
struct memo memo_recall(struct cache *cache, memo_maker *make, struct words subject,
                        const char *context);

/* The values of some environment variables, for a context. */
const char *environment_text(struct cache *cache, struct words names);

#endif
