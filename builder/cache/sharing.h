/* What the parts of the cache share. Private to this folder. */
#ifndef BUILDER_CACHE_SHARING_H
#define BUILDER_CACHE_SHARING_H

#include "builder/cache/cache.h"
#include "builder/store/siginfo.h"
#include "builder/store/store.h"
#include "support/path.h"
#include "support/process.h"

/* Below the build tree: see builder/store/exchange.h. */
#define EXCHANGE_DIRECTORY STATE_DIRECTORY "/exchange"

/* Among a task's reads, this stands for the places themselves: its results mention them. */
#define READS_PLACES "$(PLACES)"

/* A task as the store knows it. `install` is one that stands for many. */
struct shared_task {
    struct siginfo info;
    const struct plan_package *package; /* NULL for `install` */
    struct tasks parts;                 /* in the order of the build; one unless it is `install` */
    struct words flags;                 /* of all its compilations */
    struct words reads;                 /* as read_name gives them, in order */
    const char *uncacheable_reason;
    struct words other_macros; /* if the entry is borrowed: those that it saw with other values */
    bool is_restored;
};

struct shared_tasks {
    VECTOR_OF(struct shared_task *);
};

struct cache {
    struct arena own; /* for what outlasts the build */
    struct cache_request request;
    struct build_cache hooks;
    const char *build_tree;
    const char *store;  /* NULL if there is none to use */
    const char *helper; /* ecoscache */
    struct words mirrors;
    struct task_reports reports;

    /* These are valid during the build. */
    struct build *build;
    struct state *state;
    struct arena *arena;
    struct table memos;
    struct shared_task *install; /* NULL unless it has been sought, and is still to be stored */
    struct input_set trees;      /* the files in the trees at that time */
    struct table fit;            /* by name, the tasks since then whose results can be shared */
    struct table from_install;   /* the names of the tasks that it has restored */
    size_t install_from;         /* it is not sought before this step */
};

/* places.c: names that are the same in every checkout. */

/* A path that starts with $(PREFIX), $(REPOSITORY) or $(BUILD) where it can. */
const char *portable_path(struct cache *cache, const char *path);
const char *local_path(struct cache *cache, const char *name);
/* The same for the words of a command that are paths, or options that name one. */
const char *portable_command(struct cache *cache, struct words words);

/* Text that lists paths, such as a dependency file, can move to another checkout. */
enum relocation { RELOCATE_NOTHING, RELOCATE_ALL, RELOCATE_LINE_MARKERS };
enum relocation relocation_of(struct cache *cache, const char *path, struct span content);
const char *portable_text(struct cache *cache, const char *text, enum relocation relocation);
const char *local_text(struct cache *cache, const char *text, enum relocation relocation);
/* Whether a result tells where it was built. Tools may have mangled the paths in a step's. */
bool reveals_place(struct cache *cache, struct span content, bool may_be_mangled);

/* key.c: input sets in their portable form. */

/* An input that a job has read, as one portable text; and that input with its present value. */
const char *read_name(struct cache *cache, const struct input *input);
void read_add_named(struct cache *cache, struct input_set *reads, const char *name);

/* It has its base hash. */
struct shared_task *shared_task_of(struct cache *cache, struct task *task);
struct shared_task *install_task_of(struct cache *cache, struct tasks parts,
                                    struct input_set trees);
/* Takes these for the task's reads, and works out its signature from what they hold today. */
void shared_task_sign(struct cache *cache, struct shared_task *task, struct words reads);

/* bundle.c: a task's results and records, as the files of an entry. */

struct bundle {
    struct words files;
    bool reveals_place;
};

/* False if the results are not as the records say, or are not fit to share. */
bool bundle_make(struct cache *cache, const struct shared_task *task, struct bundle *bundle);
/*
 * Puts an unpacked entry's files and records into the trees. `parts` becomes those that it had. A
 * job that can name one of the `other_macros` stays due.
 */
bool bundle_restore(struct cache *cache, struct shared_task *task, const char *directory);

/* share.c: the store and the mirrors. */

/* Restores each task that the store or a mirror has, and tells of the others if asked to. */
void tasks_restore(struct cache *cache, struct shared_tasks tasks);
/* Signs a task that has succeeded, by its records. False, perhaps with a reason, if it is not fit.
 */
bool task_sign_results(struct cache *cache, struct shared_task *task, struct bundle *bundle);
void tasks_store(struct cache *cache, struct shared_tasks tasks);

/* Runs `ecoscache COMMAND DIRECTORY NAME...`, if there are any names. */
void run_helper(struct cache *cache, const char *command, struct words names);
/* The store's own file of that hash, and then where `ecoscache get` puts the mirrors' copies. */
struct words copies_of(struct cache *cache, const char *hash, enum store_kind kind);
/* The hash of the manifest that lists the latest runs of a task for this target. */
const char *history_hash(struct cache *cache, const struct shared_task *task);
/* The name of the answer (builder/inputs/state.h) that is a task's last signature in this tree. */
const char *last_signature_name(struct cache *cache, const struct shared_task *task);
void warn_of_store(struct cache *cache);

/* explain.c: for --explain and --dump-signatures. */
void tasks_explain(struct cache *cache, struct shared_tasks tasks);

#endif
