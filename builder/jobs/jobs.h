/* What the parts of a build share. Private to this folder. Whatever fails reports why. */
#ifndef BUILDER_JOBS_JOBS_H
#define BUILDER_JOBS_JOBS_H

#include "builder/generate/rules.h"
#include "builder/inputs/recipe.h"
#include "builder/jobs/task.h"
#include "support/path.h"
#include "support/process.h"

/* The names of records start with these. */
#define RECORD_OF_TREE "tree"
#define RECORD_OF_PROGRAM "program "
#define RECORD_OF_HOST_TOOL "host tool "
const char *record_of_archive(struct arena *arena, const char *library);
const char *record_of_step(struct arena *arena, const struct plan_step *step);

/* build.c */

/* Asks job_verdict, and tells the user the reason or the edits. True if the job is due. */
bool job_is_due(struct build *build, struct job *job);
/* Records a job that has written these files. */
bool job_record(struct build *build, struct job *job, struct input_set reads, struct files made);
bool build_save(struct build *build);
void build_note_maker(struct build *build, const struct task *task);

/* settings.c */

/* For a rough expansion: plan_scope, with the NAME=VALUE of a command line. */
struct make_scope scope_with_variables(struct arena *arena, const struct plan *plan,
                                       const struct plan_package *package, struct words variables);
bool settings_find(struct build *build);
/* NAME=VALUE for what the original's makefiles export. `package` may be NULL. */
struct words settings_environment(struct build *build, const struct plan_package *package);
/* The inputs of all of a package's jobs: the places, the environment, and what is declared. */
struct input_set settings_inputs(struct build *build, const struct plan_package *package);
/* The options that keep the places, and any links to them, out of what a compiler writes. */
struct words path_map_options(struct build *build, struct words kinds,
                              const struct plan_package *linked_from);
struct words path_map_kinds(struct build *build, const char *compiler);

/* ask.c: asking make what a text expands to. */

#define ANSWER_MARK "cdlkit:"

struct question {
    const char *name;                   /* under which its answer is kept */
    const struct plan_package *package; /* make runs in its build directory; may be NULL */
    const char *makefile;
    const char *context; /* anything else that the answer depends on; may be NULL */
    bool is_volatile;    /* it must be asked in every build */
    bool only_prints;    /* make -n */
    const char *errors;  /* set to what make has written to its standard error */
};

/* The answer from an earlier build, or NULL. */
const char *make_recall(struct build *build, const struct question *question);
const char *make_ask(struct build *build, struct question *question);
void make_remember(struct build *build, const struct question *question, const char *answer);
/* The parts of an answer, each after a line with ANSWER_MARK. */
struct words answer_parts(struct arena *arena, const char *answer);
/* Whether make text can expand to something else while it and the environment stay the same. */
bool make_text_is_volatile(const char *text);
/* Adds the digest of a package's rules.mak and the files that it includes. */
void rules_add_input(struct build *build, const struct plan_package *package,
                     struct input_set *inputs);
/* A package's places, with a link for each that is awkward. */
struct package_places plain_places(struct build *build, const struct plan_package *package);
/* A make for a makefile of ours, with the build's variables. */
bool make_prepare(struct build *build, const struct plan_package *package, const char *makefile,
                  struct process *make);

/* commands.c: the commands that a package's rules give. */

struct command {
    const char *text;   /* all its lines, for the shell */
    struct words words; /* of the compiler, less -o, the source and the dependency file; or none */
    const char *before; /* with `words`: the text on either side of the compiler's command */
    const char *after;
    const char *program; /* for a link: the file that it makes */
};

/* Sets a command for each of one package's compilations, and for each of its tests' links. */
bool commands_ask(struct build *build, const struct plan_compilation *const *compilations,
                  const struct plan_test *const *tests, size_t count, struct command *compiles,
                  struct command *links);

/* batch.c: running commands. */

struct batch_item {
    const char *directory;
    const char *command; /* for the shell */
    const char *action;  /* these two are announced when it starts, unless NULL */
    const char *subject;
    void *data;
};

struct batch {
    VECTOR_OF(struct batch_item);
};

/* Gets each item as it ends. False stops the build, as a command that fails does. */
typedef bool batch_receiver(struct build *build, const struct batch_item *item, bool succeeded);
bool batch_run(struct build *build, struct batch batch, batch_receiver *receive);
/* The options that share out the cores, for a make that is started. */
void add_job_options(struct build *build, struct process *make);
/* Like process_run_lines, but reports a program that cannot be run. */
int build_watch(struct build *build, struct process *process, stream_receiver *receive, void *data);
/* Runs a program, and passes on what it prints. */
bool build_run_process(struct build *build, struct process *process);

/* owned.c: only what we wrote is ours to replace or remove. */

/* A file of the trees, and what it should hold: either a text or a copy of a source. */
struct wanted_file {
    struct file *file;
    const char *text;
    struct file *source;
    const char *signature; /* a file of which nothing is known is ours if it has this in it */
    bool is_program;       /* a text that is to be executable */
    const char *digest;    /* of the text, once it is known */
};

struct wanted_files {
    VECTOR_OF(struct wanted_file);
};

/* An edited file stays while its source is the same, unless the call `restores`. */
bool owned_write(struct state *state, struct wanted_files wanted, bool restores,
                 struct diagnostics *diagnostics);
/* Takes those that are right for ours: a build that is killed does not record what it has written.
 */
void owned_recognize(struct state *state, struct wanted_files wanted);
/* Whether a file that no build has written may be the user's own work. An object never is. */
bool owned_is_unknown(struct state *state, struct file *file);
bool file_is_object(const struct file *file);
/* Removes a file or an empty directory. If the user has edited it, it is saved first. */
bool owned_remove(struct state *state, struct file *file, struct diagnostics *diagnostics);
/* Moves `from` among the saved files, and tells the user that it was `file`. */
bool owned_save(struct state *state, const char *from, const struct file *file,
                struct diagnostics *diagnostics);
/* Saves those that someone else has changed, without a warning for each. */
bool owned_save_edits(struct state *state, struct files files, struct diagnostics *diagnostics);
void owned_warn_of_edit(const struct file *file, struct diagnostics *diagnostics);
/* Like rename, but it makes the directory, and works across file systems. */
bool file_move(const char *from, const char *to);

/* aside.c: a job must not see what a clean build makes after it. */

/*
 * A later step may have changed a file that an earlier job made, and only that job can make it as
 * it was. If so, this undoes those steps, sets `must_restart`, and returns true.
 */
bool aside_rewind(struct build *build, size_t step);
/* Takes what is made from that step on out of the trees; the archives too, if it is early. */
void aside_put(struct build *build, size_t step, bool with_archives);
/* Where a file is while it is put aside. */
const char *aside_path(struct arena *arena, const struct file *file);
/* Puts everything back. After an interrupted build, it `replaces` what it finds in the way. */
void aside_put_back(struct state *state, bool replaces, struct diagnostics *diagnostics);

/* install.c */

/* The configuration headers and ecos.pc. */
struct wanted_files configuration_files(struct state *state, const struct plan *plan);
/* Those, and the exported headers. */
struct wanted_files installed_headers(struct state *state, const struct plan *plan);
/* ecos.mak as the last build wrote it; its text is NULL if none has. */
struct wanted_file application_settings(struct state *state);
/* If another build tree has written to the install tree, takes away what it has changed. */
bool install_reclaim(struct state *state, const struct plan *plan, struct diagnostics *diagnostics);
bool install_headers(struct build *build, bool with_settings);

/* host_tools.c, compile.c, link.c and step.c: the phases. */

/* It ends with host_tools_enter_path. */
bool host_tools_build(struct build *build);
struct job *compile_job(struct build *build, const struct plan_compilation *planned,
                        struct command command);
/* Runs those whose verdict has a reason. */
bool compile_run(struct build *build, struct jobs jobs);
bool compile_libraries(struct build *build);
bool archive_libraries(struct build *build);
/* `wanted` has a flag for each of the plan's tests. */
bool link_tests(struct build *build, const bool *wanted);
/* The same for its programs, with their other formats. */
bool link_programs(struct build *build, const bool *wanted);
bool step_run(struct build *build, size_t index);
/* Where a step leaves the members that it has added to one of the plan's archives. */
struct file *step_members(struct build *build, const struct plan_step *step,
                          const struct plan_archive *archive);
struct file *archive_file(struct build *build, const struct plan_archive *archive);

/* stale.c: removes what was made for the tree's earlier plan, and has no place in this one. */
void remove_stale(struct state *state, const struct plan *plan, struct diagnostics *diagnostics);

#endif
