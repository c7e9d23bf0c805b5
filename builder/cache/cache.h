/*
 * One build's use of the shared-state store. Trouble with the store never fails a build: it is a
 * miss. Without a store, a cache still works out the hashes of tasks.
 */
#ifndef BUILDER_CACHE_CACHE_H
#define BUILDER_CACHE_CACHE_H

#include "builder/jobs/task.h"

struct cache_request {
    const struct site *site; /* NULL, or `cache off` in it, switches the store off */
    const char *target;      /* the configuration's; --explain compares runs for the same */
    bool explains;
    bool only_signs; /* --dump-signatures */
    bool reports;    /* keeps a task_report for each task */
};

struct task_report {
    const char *name;
    enum task_outcome outcome;
    const char *base_hash;
    const char *signature; /* NULL if it has not succeeded */
    const char *uncacheable_reason;
    struct words dependencies; /* the tasks whose results it reads */
};

struct task_reports {
    VECTOR_OF(struct task_report);
};

struct cache *cache_open(const struct plan *plan, struct cache_request request,
                         struct diagnostics *diagnostics);
/* For a build_request. It serves one build. */
const struct build_cache *cache_for_build(struct cache *cache);
bool cache_has_store(const struct cache *cache);
/* They live until the cache is closed. */
struct task_reports cache_reports(const struct cache *cache);
/* Reports the warnings about the store and the mirrors. */
void cache_close(struct cache *cache, struct diagnostics *diagnostics);

#endif
