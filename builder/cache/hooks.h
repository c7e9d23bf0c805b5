/*
 * Where the jobs of a build meet the shared-state store. Without a session `cache` is NULL, and
 * all of these do nothing. Trouble with the store never fails a job: it is a miss.
 */
#ifndef BUILDER_CACHE_HOOKS_H
#define BUILDER_CACHE_HOOKS_H

#include "builder/jobs/job.h"

/* The job must have its plan and settings. */
struct cache *cache_open(struct job *job);

/* What probe_maps gives, but from the store if that knows the compiler. */
const char *cache_probe_maps(struct cache *cache, struct arena *arena, const char *compiler);

/* Whether this build has restored the job's results. Then its record lacks only the command. */
bool cache_has_restored(const struct record *record);

/* For a tree that its records call up to date: whether an input that they lack has changed. */
bool cache_sees_changes(struct job *job);

/* Each of these two may restore the whole install tree, and the second any package's objects. */
void cache_before_step(struct cache *cache, const struct plan_step *step);
/* True if this build has restored the install tree, so that no object is due. */
bool cache_before_compiling(struct cache *cache);

/* For a step that is due. True if it must not run, because only signatures are wanted. */
bool cache_sign_step(struct cache *cache, const struct plan_step *step);
/* For a step that is about to run. True if its results and its record are in place instead. */
bool cache_restore_step(struct cache *cache, const struct plan_step *step);
/* Once the record is written: stores the step, if it had to run. */
void cache_store_step(struct cache *cache);

/* The job that ends a session: it stores the compile tasks and the install tree. */
job_function job_share;

#endif
