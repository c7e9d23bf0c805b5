/* Running other programs. No shell is involved unless the command names one. */
#ifndef SUPPORT_PROCESS_H
#define SUPPORT_PROCESS_H

#include <sys/types.h>

#include "support/buffer.h"
#include "support/text.h"

/* A list of words on the stack: WORDS("ar", "t", path). Do not push onto it. */
#define WORDS(...)                                                                                 \
    ((struct words){(const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})), 0})

/* Where a standard stream leads. Output and errors that are both piped share one pipe. */
enum stream { STREAM_INHERITED, STREAM_NULL, STREAM_PIPED };

struct process {
    struct words command;     /* the first word is sought in PATH */
    const char *directory;    /* NULL for the current one */
    struct words environment; /* changes: "NAME=VALUE" sets, and "NAME" unsets */
    enum stream input;        /* cannot be piped */
    enum stream output;
    enum stream errors;
    bool own_group; /* so that kill(-id, ...) reaches all that it starts */
    bool
        has_terminal; /* for process_run_lines: errors go to one, so that a compiler colours them */

    pid_t id; /* these two are set by process_start */
    int pipe; /* to read from, or -1 */
};

/* False, with errno set, if the program cannot be run. Otherwise process_wait must follow. */
bool process_start(struct process *process);

/* Closes the pipe and waits. Gives the exit status, or 128 plus the signal that ended it. */
int process_wait(struct process *process);

/*
 * Both run a program to its end, and give what process_wait gives, or -1 with errno set if it
 * cannot be run. The first appends whatever is piped to `captured`, which may be NULL if nothing
 * is. The second hands over its output and its errors line by line as they come, without line ends.
 */
int process_run(struct process *process, struct buffer *captured);
typedef void line_receiver(void *data, const char *line);
typedef void stream_receiver(void *data, bool is_error, const char *line);
int process_run_lines(struct process *process, stream_receiver *receive, void *data);

/* Every executable file that this name can mean, in the order of PATH. */
struct words program_locations(struct arena *arena, const char *name);

/* Appends text as one word for /bin/sh, in quotes only if it needs them. */
void shell_quote(struct buffer *out, const char *text);
bool shell_needs_quotes(const char *text);
/* The words as a command line for /bin/sh. */
char *shell_join(struct arena *arena, struct words words);

#endif
