/*
 * The one host for every file with Tcl syntax.
 *
 * A reader describes its file format as a `script_language`, a table of commands, and gets a call
 * for each. All the rest of Tcl works too, in a sandbox unless the host trusts its scripts.
 * Text goes in and comes out as bytes, whatever their encoding.
 */
#ifndef SUPPORT_TCL_SCRIPT_H
#define SUPPORT_TCL_SCRIPT_H

#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/text.h"

struct script_host;

/* One set of Tcl variables and procs. No script sees another's. */
struct script;

struct script_word {
    struct span text;   /* for script.c alone: use script_word */
    struct span source; /* as written, without its braces or quotes; empty if computed */
    bool is_braced;
};

/* One use of a language's command. It lives as long as the handler runs. */
struct script_call {
    struct script *script;
    struct diagnostics *diagnostics;
    void *data;                           /* as given to script_run_file */
    int tag;                              /* from the command's table entry */
    const struct script_command *command; /* that entry; NULL for an unknown command */
    size_t count;
    struct script_word *words; /* the first is the command's name */
    struct span source;        /* the whole command as written; empty if Tcl computed any of it */
};

/* A handler reports its own errors. The script goes on after them. */
typedef void script_handler(struct script_call *call);

struct script_command {
    const char *name;
    script_handler *handle;
    int tag;
};

/* It must outlive the host: make it static. */
struct script_language {
    const struct script_command *commands;
    size_t count;
    script_handler *unknown; /* for any other name; NULL means script_reject */
};

struct script_host *script_host_new(struct diagnostics *diagnostics, bool trusted);
/* Frees its scripts too. */
void script_host_free(struct script_host *host);

/* Lets every script read this environment variable. To ask for another is an error. */
void script_host_allow_env(struct script_host *host, const char *name);
bool script_host_allows_env(const struct script_host *host, const char *name);
/* Whether its scripts have all of Tcl, and so may read any file. */
bool script_host_is_trusted(const struct script_host *host);
/*
 * For a program that must outlive a script. From now on, a script that could hit a limit which ends
 * the process is first run in a child process, and if that ends, the script only gets an error.
 * Handlers then run twice, so they must change nothing but memory.
 */
void script_host_rehearse(struct script_host *host);

struct script *script_new(struct script_host *host);
struct script_host *script_host_of(const struct script *script);
/* Frees the variables and procs early. The script can run again, afresh. */
void script_reset(struct script *script);
/* Gives it back before the host is freed, so that a long session does not collect scripts. */
void script_free(struct script *script);

/* For a file of the user's own, which could say allow_env itself. */
void script_allow_all_env(struct script *script);

/* Presets a global variable. Both texts must outlive the script. */
void script_set_variable(struct script *script, const char *name, const char *value);

/* Makes `puts NAME ...` append to `sink`; NULL closes the channel. The name must be static. */
void script_set_channel(struct script *script, const char *name, struct buffer *sink);

/*
 * Each returns true if no error was reported meanwhile, by Tcl or by a handler. A handler may run
 * further files. File names end up in places, so they must outlive those. With no language, only
 * Tcl's own commands exist.
 */
bool script_run_file(struct script *script, const char *path,
                     const struct script_language *language, void *data);
bool script_run_text(struct script *script, struct span text, struct place start,
                     const struct script_language *language, void *data);

/* For handlers: */

/* A word's value. It lives as long as the call. */
struct span script_word(struct script_call *call, size_t index);
char *script_copy_word(struct script_call *call, size_t index, struct arena *arena);
/* Appends the elements of a word that is a Tcl list. Reports it if it is none. */
bool script_split_word(struct script_call *call, size_t index, struct arena *arena,
                       struct words *elements);

/* Runs a word as a script. False if a Tcl error has ended the file. */
bool script_run_body(struct script_call *call, size_t index);

struct place script_place(const struct script_call *call);
struct place script_word_place(const struct script_call *call, size_t index);

/* Part of the text that is being run, in bytes from its start. Both are 0 if there is none. */
struct extent {
    size_t start;
    size_t end;
};

/* Where the `source` of a call or a word lies, for those who edit the file. */
struct extent script_extent(const struct script_call *call, struct span source);

/* How many commands have needed Tcl so far. Text that needs none means the same in any file. */
size_t script_computations(const struct script *script);

/* How often any untrusted script has used `file`, so that its text alone may not decide it. */
size_t script_file_queries(void);

/* Reports an error at the call, and yields false. */
#define script_error(call, ...) report_error((call)->diagnostics, script_place(call), __VA_ARGS__)

/* Checks the number of arguments. `usage` describes them, as in "NAME BODY". */
bool script_expect(struct script_call *call, size_t arguments, const char *usage);

/* Reports the call as an unknown command, and suggests a known one. */
void script_reject(struct script_call *call);

/* Whether no brace, bracket or quote is left open. */
bool script_is_complete(const char *text);

/* Appends text as one Tcl word that reads back as the same bytes, also inside a braced body. */
void script_quote(struct buffer *out, const char *text);

/* The words as Tcl would print a list of them. */
char *script_join_list(struct arena *arena, struct words words);

#endif
