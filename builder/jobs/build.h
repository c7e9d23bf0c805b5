/*
 * Running a build. One process holds the tree's lock and takes the plan phase by phase (plan.h).
 * It decides which jobs are due, hands their commands to make or Ninja to run side by side, and
 * records each job as it ends. `make`, `ninja` and `ecosconfig build` all come here.
 */
#ifndef BUILDER_JOBS_BUILD_H
#define BUILDER_JOBS_BUILD_H

#include "builder/plan/plan.h"

enum build_event_kind {
    EVENT_STARTED,  /* real work starts: "CC     io/demo/current/src/a.c" */
    EVENT_REASON,   /* why a job is due */
    EVENT_COMMAND,  /* a command in full */
    EVENT_OUTPUT,   /* a line that a tool has written to its standard output ... */
    EVENT_ERRORS,   /* ... or to its standard error */
    EVENT_NOTE,     /* a line that the user has asked for, as with --explain */
    EVENT_PROGRESS, /* `done` or `due` has changed */
    EVENT_FINISHED  /* the goal of this name has been reached */
};

struct build_event {
    enum build_event_kind kind;
    const char *text;
    size_t done; /* of the compilations and links that are ... */
    size_t due;  /* ... due so far */
};

/* What became of a test whose program was a goal. */
struct program_outcome {
    bool is_compiled;
    const char *path; /* NULL unless the program is up to date */
};

struct build_request {
    struct words goals;         /* none means `build` */
    struct words variables;     /* NAME=VALUE, as on make's command line */
    bool environment_overrides; /* as with make -e */
    unsigned jobs;              /* at once; 0 for as many as there are cores */
    struct words job_options;   /* in place of `jobs`: the calling make's, with its jobserver */
    bool keep_going;            /* with all that does not depend on a failure */
    bool is_verbose;            /* steps show their commands */
    bool is_on_terminal;        /* tools may use colours */
    bool is_dry_run;            /* no command runs, but the cache may restore */

    void (*observe)(void *data, const struct build_event *event);
    void *data;
    const struct build_cache *cache; /* see task.h */
    struct state *state;             /* the records, if tree_refresh has left them open for it */

    /* If not NULL, it has room for one outcome for each of the plan's tests. */
    struct program_outcome *outcomes;
    struct arena *arena; /* for those */
};

/* Whether a word on a command line is NAME=VALUE. */
bool is_assignment(const char *word);

/* The caller holds the tree's lock (tree.h). True if every goal was reached. */
bool build_run(const struct plan *plan, const struct build_request *request,
               struct diagnostics *diagnostics);

/* Both change this process's PATH, if the plan has host tools: they come first, or go again. */
void host_tools_enter_path(struct arena *arena, const struct plan *plan);
void host_tools_leave_path(struct arena *arena, const struct plan *plan);

/* Reports a compiler that is missing, with what to do about it. */
bool build_check_compiler(const struct plan *plan, const struct build_request *request,
                          struct diagnostics *diagnostics);

#endif
