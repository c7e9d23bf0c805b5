/* Tasks: the parts of a build that are stored and restored as one. Private to this folder. */
#ifndef BUILDER_CACHE_TASK_H
#define BUILDER_CACHE_TASK_H

#include "builder/cache/cache.h"

/* Among a task's reads, this stands for the places themselves: its results mention them. */
#define READS_PLACES "$(PLACES)"

/* One job of the build. */
struct unit {
    const char *record;
    const char *product; /* all that it writes; NULL for a step, which may write anything */
    const char *command; /* the digest that its record must have; NULL if only the job can tell */
    const char *source;  /* NULL unless it compiles */
};

struct tasks {
    VECTOR_OF(struct task *);
};

struct task {
    struct siginfo info;
    const struct plan_package *package; /* NULL for `install` */
    const struct plan_step *step;       /* NULL unless it is one */
    struct tasks parts;                 /* those that `install` stands for; otherwise itself */
    VECTOR(struct unit) units;
    const char *doubt; /* why it may not be stored or restored, or NULL */

    struct digest unseen;     /* of its inputs that the jobs' records do not cover */
    struct known_files trees; /* the files that its base covers */
    struct words flags;       /* of all its compilers */
    struct words directories; /* where they look for headers, before the system's */
    struct words system_directories;
    const struct memo *toolchain; /* the last that was added */
    bool may_skip_directories;    /* it has a compiler that was not given the usual ones */
    bool has_late_directories;    /* some of `directories` may come after the system's */
    bool shows_places;            /* its results may depend on them without spelling them out */

    struct words reads; /* portable names, in order */
    bool is_restored;
};

/* task.c: what all kinds of task share. */

struct task *task_new(struct cache *cache, const struct plan_package *package, const char *name);
/* The first reason is kept. It completes "is not shared, because ...". */
void task_doubt(struct cache *cache, struct task *task, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds to the base, unless that has the same already. */
void task_add(struct cache *cache, struct task *task, const char *kind, const char *name,
              const char *value);
void add_places(struct cache *cache, struct task_inputs *inputs);
/* Adds the environment and what the terms include. All that is in the base by then is `unseen`. */
void task_add_surroundings(struct cache *cache, struct task *task);
/* Adds the files of a directory to `trees`, and then all of those to the base. */
void task_list_tree(struct cache *cache, struct task *task, const char *directory);
void task_add_trees(struct cache *cache, struct task *task);

bool term_applies(const struct term *term, const struct task *task, const char *verb);
bool task_excludes(struct cache *cache, const struct task *task, const char *kind,
                   const char *name);

/* The variables as make has them for a package in this build. */
struct make_scope task_scope(struct cache *cache, const struct plan_package *package);

/* Takes these for the task's reads, and works out its signature from what they hold today. */
void task_sign(struct cache *cache, struct task *task, struct words reads);

/* options.c: appends the inputs for some files. Of options, only those that they can name count. */
void add_files(struct cache *cache, const struct task *task, struct task_inputs *inputs,
               struct known_files files, bool with_every_option);

/* flags.c */

/* Splits a command as the shell would. False if the shell would do more than remove quotes. */
bool split_command(struct arena *arena, const char *text, struct words *words);
/* Notes what a compiler's command line means for the task: its toolchain, search path, doubts. */
void task_use_compiler(struct cache *cache, struct task *task, struct words compiler,
                       struct words flags);
bool flags_expose_every_option(struct words flags);

/* toolchain.c: each adds "tool" inputs. */
void task_use_program(struct cache *cache, struct task *task, const char *name);
void task_use_toolchain(struct cache *cache, struct task *task, struct words compiler,
                        struct words selectors);

/* recipe.c: adds a step's recipe, variables and programs, and doubts one that may read more. */
void task_use_recipe(struct cache *cache, struct task *task, bool is_vouched_for);
/* The existing files that the recipe or its prerequisites name. */
struct known_files recipe_files(struct cache *cache, const struct task *task);

/* reads.c: what a task that has just run has read, with the names that must stay absent. */
struct words task_find_reads(struct cache *cache, struct task *task);

/* kinds.c */

/* A launcher such as distcc, which may hand the work to another compiler; or NULL. */
const char *foreign_launcher(void);

struct task *compile_task(struct cache *cache, const struct plan_package *package);
/* Its base lacks the trees until step_task_add_trees. */
struct task *step_task(struct cache *cache, const struct plan_step *step);
void step_task_list_trees(struct cache *cache, struct task *task);
void step_task_add_trees(struct cache *cache, struct task *task);
/* The compile tasks, the archives and the steps from `first` up to one that is in doubt. */
struct task *install_task(struct cache *cache, const struct plan_step *first);

/* ledger.c: what `build` itself has made in this tree, and under what conditions. */

struct ledger {
    const char *unseen;    /* NULL if there is no ledger */
    const char *signature; /* empty if it is not known */
    struct words absent;   /* portable names */
    struct table stamps;   /* of the products, by path */
};

struct ledger ledger_read(struct cache *cache, const struct task *task);
void ledger_write(struct cache *cache, const struct task *task, const char *signature,
                  struct words absent);
/* True if an input has changed that its jobs' records do not cover. Then they are made due. */
bool ledger_reconcile(struct cache *cache, const struct task *task);

/* share.c */

/* Restores each task that the store or a mirror has, and tells of the others if asked to. */
void tasks_restore(struct cache *cache, struct tasks tasks);
/* Stores tasks that have run, given their reads. An install task must come last. */
void tasks_store(struct cache *cache, struct tasks tasks);

/* Those of its reads that do not exist. */
struct words task_absent(struct cache *cache, const struct task *task);

/* Where `ecoscache get` puts the mirrors' copies of a file, if they have one. */
struct words fetched_copies(struct cache *cache, const char *hash, enum store_kind kind);
/* The hash of the manifest that lists the latest runs of a task for this target. */
const char *history_hash(struct cache *cache, const struct task *task);

/* results.c: stores the compile tasks that missed, and `install`. It works once in a session. */
void share_results(struct cache *cache);

/* explain.c: for --explain and --dump-signatures. */
void tasks_explain(struct cache *cache, struct tasks tasks);

#endif
