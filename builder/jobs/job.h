/*
 * The jobs that make and Ninja run in the build tree, as
 *   ecosconfig --job [--silent] [--marker FILE] NAME ARGUMENT...
 * This is no interface for users: the build files come from the same program
 * (builder/generate/graph.h).
 */
#ifndef BUILDER_JOBS_JOB_H
#define BUILDER_JOBS_JOB_H

#include <time.h>

#include "builder/generate/record.h"
#include "builder/jobs/settings.h"
#include "support/process.h"

#define JOB_FLAG "--job"

/* Takes the words after JOB_FLAG, and returns the exit status. */
int job_main(int count, char **words);

/*
 * While this variable is set, jobs tell the runner what they do, in lines that start with
 * EVENT_MARK and one of these letters.
 */
#define EVENTS_VARIABLE "CDLKIT_BUILD_EVENTS"
#define EVENT_MARK "\x1f"
enum event {
    EVENT_DUE = 'd',      /* a number follows: so many sources will be looked at */
    EVENT_EXAMINED = 'e', /* one of them is done */
    EVENT_STARTED = 's'   /* a description follows */
};

/* The rest is for the jobs themselves. */

struct job {
    struct arena arena;
    struct diagnostics diagnostics;
    struct settings settings; /* these two are loaded as the table of jobs says */
    struct plan plan;
    struct timespec start;
    bool is_silent;  /* the build tool names each job itself */
    bool is_verbose; /* V=1 */
};

/* Each reports why it fails. */
typedef bool job_function(struct job *job, struct words arguments);
job_function job_refresh, job_clean, job_check, job_survey, job_conclude;
job_function job_headers, job_prepare;
job_function job_compile, job_archive, job_link, job_step;

void job_event(enum event event, const char *text);
/* Tells the user that real work starts, as in "CC", "io/demo/current/src/a.c". */
void job_announce(struct job *job, const char *action, const char *subject);

/* Runs a tool in a directory of the build tree. Shows the command if it fails, or with V=1. */
bool job_run(struct job *job, const char *directory, struct words command);
/* A process that job_run would start. */
struct process job_process(struct job *job, const char *directory, struct words command);

/* The digest of a command together with its tool's identity. */
const char *job_command_digest(struct job *job, const char *tool, struct words command);

/* A compile command as the build file gives it, with what is known only at build time. */
struct words compile_command_complete(struct job *job, struct words given,
                                      const char *local_source);

/* Adds a file that has been read. One that has changed since the job began will never match. */
void job_add_input(struct job *job, struct record *record, const char *path);
void job_add_output(struct job *job, struct record *record, const char *path);
bool job_write_record(struct job *job, struct record *record, const char *path);

/* Whether the record has this command, and all its files are as they were. */
bool job_is_done(struct job *job, struct record *record, const char *command);

/* Whether a directory entry belongs to version control or to cdlkit, and so to no build. */
bool name_is_bookkeeping(const char *name);

/* A job names an archive or a step by its number, from 1. False if the plan has none such. */
bool job_find_index(struct job *job, const char *number, size_t count, size_t *index);

/* Moves a finished file into the install tree, unless that has the same already. */
bool job_install(struct job *job, const char *finished, const char *destination);

#endif
