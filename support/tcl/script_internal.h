/* What the files of the script host share. */
#ifndef SUPPORT_TCL_SCRIPT_INTERNAL_H
#define SUPPORT_TCL_SCRIPT_INTERNAL_H

#include "support/table.h"
#include "support/tcl/sandbox.h"
#include "support/tcl/script.h"

struct command_index {
    const struct script_language *language;
    struct table by_name;
};

struct script_host {
    struct arena arena;
    struct diagnostics *diagnostics;
    bool trusted;
    struct words allowed_variables; /* of the environment */
    unsigned runs;                  /* that are under way, of all its scripts */
    enum { REHEARSAL_OFF, REHEARSAL_DUE, REHEARSAL_DONE, REHEARSAL_IN_CHILD } rehearsal;
    VECTOR(struct script *) scripts;
    VECTOR(struct script *) freed; /* those of them that script_new can give out again */
    VECTOR(struct command_index *) indexes;
    struct interpreter *idle; /* one in which no script has left a trace */
    struct buffer spare_text; /* saves a fresh allocation for each file */
};

struct script_variable {
    const char *name;
    const char *value;
};

struct script_channel {
    const char *name;
    struct buffer *sink;
};

/* One file or text that is being run. */
struct script_run {
    struct script_run *outer;
    const struct command_index *index;
    void *data;
    struct arena arena;
    struct span text; /* in Tcl's encoding */
    bool is_ascii;
    const char *command;   /* the latest command that lies in `text` */
    struct span delegated; /* the command that Tcl is running for us, if it lies in `text` */
    const char *counted;   /* how far lines have been counted ... */
    struct place place;    /* ... and the place there */
    size_t measured;       /* how far into `text` extents have been worked out ... */
    size_t escapes;        /* ... and how many bytes are escaped up to there */
};

struct script {
    struct script_host *host;
    struct interpreter *interpreter; /* NULL until Tcl is needed */
    VECTOR(struct script_variable) variables;
    VECTOR(struct script_channel) channels;
    struct script_run *run;
    size_t computations;
    unsigned depth;
    bool is_in_tcl; /* from its first use of Tcl until script_pause */
    bool sees_all_variables;
    bool aborted;
};

static inline bool run_contains(const struct script_run *run, const char *position)
{
    return position >= run->text.at && position <= run->text.at + run->text.length;
}

struct place run_place(struct script_run *run, const char *position);
const struct script_command *run_find_command(const struct script_run *run, struct span name);
void run_call(struct script *script, const struct script_command *command,
              struct script_call *call);
bool script_walk(struct script *script, struct span text);

/* A word processor's quotes are ordinary letters to Tcl, so they would end up in values. */
bool script_check_quotes(struct script *script, const Tcl_Parse *parse);
/* `end` is that of the text which Tcl's parser has refused. */
void script_report_syntax_error(struct script *script, const Tcl_Parse *parse, const char *end);

/* Has Tcl run one command. False if that ends the body: by an error, or by `return`. */
bool script_delegate(struct script *script, struct span command);
/* Whether the script has defined a proc of this name. */
bool script_overrides(const struct script *script, const char *name);
/* Lets go of the limits, and of the interpreter unless the script has left something in it. */
void script_pause(struct script *script);
void interpreter_free(struct interpreter *interpreter);

/* Rehearses the rest of the run, if that is due. False, with an error, if it ended the child. */
bool script_rehearse(struct script *script);

struct script_channel *script_find_channel(const struct script *script, struct span name);
/* Makes real Tcl channels of those that are open, and flushes and removes them again. */
void script_open_channels(const struct script *script, Tcl_Interp *tcl);
void script_close_channels(const struct script *script, Tcl_Interp *tcl);

/* Makes `env` in a sandbox. `user` says which script has the interpreter at any time. */
void script_guard_environment(Tcl_Interp *tcl, struct script **user);

#endif
