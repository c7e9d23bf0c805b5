#include "support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/files.h"
#include "support/path.h"

static bool is_changed(const char *variable, struct words changes)
{
    size_t length = strcspn(variable, "=");
    FOR_EACH (change, changes)
        if (strcspn(*change, "=") == length && memcmp(*change, variable, length) == 0)
            return true;
    return false;
}

static char **changed_environment(struct arena *arena, struct words changes)
{
    struct words variables = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_changed(*variable, changes))
            vector_push(arena, &variables, *variable);
    FOR_EACH (change, changes)
        if (strchr(*change, '='))
            vector_push(arena, &variables, *change);
    vector_push(arena, &variables, NULL);
    return (char **)variables.at;
}

static void connect_stream(posix_spawn_file_actions_t *actions, enum stream stream, int descriptor,
                           int pipe_end)
{
    if (stream == STREAM_NULL)
        posix_spawn_file_actions_addopen(actions, descriptor, "/dev/null", O_RDWR, 0);
    else if (stream == STREAM_PIPED)
        posix_spawn_file_actions_adddup2(actions, pipe_end, descriptor);
}

/* Returns an error number. */
static int spawn(struct process *process, int pipe_end)
{
    struct arena arena = {0};
    char **arguments = arena_array(&arena, char *, process->command.count + 1);
    memcpy(arguments, process->command.at, process->command.count * sizeof *arguments);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    connect_stream(&actions, process->input, STDIN_FILENO, -1);
    connect_stream(&actions, process->output, STDOUT_FILENO, pipe_end);
    connect_stream(&actions, process->errors, STDERR_FILENO, pipe_end);
    if (process->directory)
        posix_spawn_file_actions_addchdir_np(&actions, process->directory);

    /* Tcl ignores SIGPIPE, and a child would inherit that. */
    sigset_t defaults;
    sigemptyset(&defaults);
    sigaddset(&defaults, SIGPIPE);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &defaults);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF |
                                              (process->own_group ? POSIX_SPAWN_SETPGROUP : 0));

    int error = posix_spawnp(&process->id, arguments[0], &actions, &attributes, arguments,
                             changed_environment(&arena, process->environment));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    arena_free(&arena);
    return error;
}

bool process_start(struct process *process)
{
    int ends[2] = {-1, -1};
    bool piped = process->output == STREAM_PIPED || process->errors == STREAM_PIPED;
    if (piped && pipe2(ends, O_CLOEXEC) != 0)
        return false;
    /* What this program has printed must come before what the other prints. */
    fflush(stdout);
    int error = process->command.count ? spawn(process, ends[1]) : ENOENT;
    if (piped)
        close(ends[1]);
    if (piped && error)
        close(ends[0]);
    process->pipe = error ? -1 : ends[0];
    errno = error;
    return !error;
}

int process_wait(struct process *process)
{
    if (process->pipe >= 0)
        close(process->pipe);
    process->pipe = -1;
    int status;
    while (waitpid(process->id, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* False at the end of the output. */
static bool read_more(const struct process *process, struct buffer *text)
{
    enum { CHUNK = 65536 };
    if (process->pipe < 0)
        return false;
    ssize_t got = read(process->pipe, buffer_reserve(text, CHUNK), CHUNK);
    if (got > 0)
        text->length += (size_t)got;
    return got > 0 || (got < 0 && errno == EINTR);
}

int process_run(struct process *process, struct buffer *captured)
{
    if (!process_start(process))
        return -1;
    while (read_more(process, captured))
        continue;
    return process_wait(process);
}

static void hand_over_lines(struct buffer *text, line_receiver *receive, void *data)
{
    char *line = text->bytes;
    for (char *end; (end = memchr(line, '\n', text->length)); line = end + 1) {
        *end = '\0';
        receive(data, line);
        text->length -= (size_t)(end + 1 - line);
    }
    memmove(text->bytes, line, text->length);
}

int process_run_lines(struct process *process, line_receiver *receive, void *data)
{
    if (!process_start(process))
        return -1;
    struct buffer text = {0};
    while (read_more(process, &text))
        hand_over_lines(&text, receive, data);
    if (text.length)
        receive(data, buffer_text(&text));
    buffer_free(&text);
    return process_wait(process);
}

static void add_if_executable(struct arena *arena, struct words *found, const char *path)
{
    if (access(path, X_OK) == 0 && file_is_regular(path))
        vector_push(arena, found, path);
}

struct words program_locations(struct arena *arena, const char *name)
{
    struct words found = {0};
    if (strchr(name, '/')) {
        add_if_executable(arena, &found, name);
        return found;
    }
    const char *path = getenv("PATH");
    struct words directories = words_split_at(arena, path ? path : "/bin:/usr/bin", ':');
    FOR_EACH (directory, directories)
        add_if_executable(arena, &found, path_join(arena, *directory, name));
    return found;
}

bool shell_needs_quotes(const char *text)
{
    for (const char *c = text; *c; c++)
        if (!is_name_character(*c) && *c != '/' && !strchr("+,-.:=@%", *c))
            return true;
    return !*text;
}

void shell_quote(struct buffer *out, const char *text)
{
    if (!shell_needs_quotes(text)) {
        buffer_add(out, text);
        return;
    }
    buffer_add_char(out, '\'');
    for (; *text; text++) {
        if (*text == '\'')
            buffer_add(out, "'\\''");
        else
            buffer_add_char(out, *text);
    }
    buffer_add_char(out, '\'');
}

char *shell_join(struct arena *arena, struct words words)
{
    struct buffer line = {0};
    FOR_EACH (word, words) {
        if (line.length)
            buffer_add_char(&line, ' ');
        shell_quote(&line, *word);
    }
    return buffer_finish(&line, arena);
}
