/* Jobs and tasks, as a cache sees them. A task is the jobs that are stored and restored as one. */
#ifndef BUILDER_JOBS_TASK_H
#define BUILDER_JOBS_TASK_H

#include "builder/inputs/headers.h"
#include "builder/jobs/build.h"

struct job {
    const char *name; /* of its record */
    struct input_set base;
    struct file *product; /* all that it writes; NULL for a step, which may write anything */
    struct file *source;  /* these two are NULL unless it compiles */
    struct compiler_call *call;
    struct job_verdict verdict; /* its reason is cleared when the job succeeds */
};

struct jobs {
    VECTOR_OF(struct job *);
};

enum task_outcome { TASK_UP_TO_DATE, TASK_DUE, TASK_RESTORED, TASK_RAN };

struct task {
    const char *name;                   /* "CYGPKG_IO:compile" */
    const struct plan_package *package; /* NULL for the archives */
    const struct plan_step *step;       /* NULL unless it is one */
    struct jobs jobs;
    struct input_set named;         /* a step's reads that are known before it runs */
    const char *uncacheable_reason; /* completes "it is not shared, because ..."; or NULL */
    bool shows_places;              /* its results may depend on them without spelling them out */
    enum task_outcome outcome;
};

struct tasks {
    VECTOR_OF(struct task *);
};

/* The names of notes among a record's reads. */
#define NOTE_LAUNCHER "LAUNCHER" /* one such as distcc, which may use another compiler */
#define NOTE_TRACED "traced"     /* a step's `named` come before this */

/* The variables as make has expanded them for this build. */
struct settings {
    const char *command_prefix;
    const char *compiler;
    const char *archiver;
    const char *objcopy;
    const char *host_compiler;
    const char *cflags;
    const char *ldflags;
    const char *environment; /* the digest of all else that can change what make expands */
};

/* A directory that differs between checkouts. */
struct build_place {
    const char *name;   /* in signatures: "$(PREFIX)" */
    const char *mapped; /* in debug information and __FILE__: "/ecos/install" */
    const char *path;
};

struct build {
    struct plan *plan; /* with the PREFIX of this build */
    const struct build_request *request;
    struct diagnostics *diagnostics;
    struct state *state;
    struct arena *arena;
    struct settings settings;
    VECTOR(struct build_place) places; /* each precedes those inside it */
    struct words map_kinds;            /* as in struct toolchain; none with PATH_MAP=0 */
    struct table makers;               /* from each file made so far to the name of its task */

    /* Private to this folder. */
    struct table memos;
    bool must_restart;
    size_t done;
    size_t due;
};

/* The build calls these, and goes on by what it then finds in the records. */
struct build_cache {
    void *data;
    struct shared_answers answers;
    /* Before the step of that index, or before compiling if it is the count of early steps. */
    void (*before_early_phase)(void *data, struct build *build, size_t step);
    /* These tasks are due. Any that it restores gets TASK_RESTORED. */
    void (*restore)(void *data, struct build *build, struct tasks tasks);
    /* The build is past these tasks, whatever their outcome. */
    void (*after_tasks)(void *data, struct build *build, struct tasks tasks);
    const char *(*base_hash)(void *data, struct build *build, struct task *task);
};

/* What a cache can ask of the build. Those that return a task give NULL after an error. */

void build_tell(struct build *build, enum build_event_kind kind, const char *text);
void build_announce(struct build *build, const char *action, const char *subject);
/* The value for NOTE_LAUNCHER in this build. */
const char *foreign_launcher(void);

/* A task for each package that has sources. */
bool compile_tasks(struct build *build, struct tasks *tasks);
struct task *archive_task(struct build *build);
/* A step before its turn. Its recipe is expanded as if all its prerequisites existed. */
struct task *step_preview(struct build *build, const struct plan_step *planned);

/* Shows the files as the step of that index finds them in a clean build; or else the sources. */
void view_before_step(struct build *build, size_t step);
void view_before_compiling(struct build *build);

/* Moves a finished file to its place, and describes it as an output. `digest` may be NULL. */
bool output_move_in(struct build *build, const char *from, const char *digest,
                    struct output *output);
/* Takes a step that has been restored from its preview for one that has run. */
void step_adopt(struct build *build, const struct task *task);

#endif
