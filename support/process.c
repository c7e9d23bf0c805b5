#include "support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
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
static int spawn(struct process *process, int pipe_end, int errors_end)
{
    struct arena arena = {0};
    char **arguments = arena_array(&arena, char *, process->command.count + 1);
    memcpy(arguments, process->command.at, process->command.count * sizeof *arguments);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    connect_stream(&actions, process->input, STDIN_FILENO, -1);
    connect_stream(&actions, process->output, STDOUT_FILENO, pipe_end);
    connect_stream(&actions, process->errors, STDERR_FILENO, errors_end);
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

/* Piped errors go to `errors_end`, or with -1 to where the output goes. */
static bool start(struct process *process, int errors_end)
{
    int ends[2] = {-1, -1};
    bool piped = process->output == STREAM_PIPED || process->errors == STREAM_PIPED;
    if (piped && pipe2(ends, O_CLOEXEC) != 0)
        return false;
    /* What this program has printed must come before what the other prints. */
    fflush(stdout);
    int error = process->command.count
                    ? spawn(process, ends[1], errors_end < 0 ? ends[1] : errors_end)
                    : ENOENT;
    if (piped)
        close(ends[1]);
    if (piped && error)
        close(ends[0]);
    process->pipe = error ? -1 : ends[0];
    errno = error;
    return !error;
}

bool process_start(struct process *process)
{
    return start(process, -1);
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
static bool read_more(int descriptor, struct buffer *text)
{
    enum { CHUNK = 65536 };
    if (descriptor < 0)
        return false;
    ssize_t got = read(descriptor, buffer_reserve(text, CHUNK), CHUNK);
    if (got > 0)
        text->length += (size_t)got;
    return got > 0 || (got < 0 && errno == EINTR);
}

int process_run(struct process *process, struct buffer *captured)
{
    if (!process_start(process))
        return -1;
    while (read_more(process->pipe, captured))
        continue;
    return process_wait(process);
}

/* The ends of a new terminal, which passes bytes on as they are. */
static bool open_terminal(int ends[2])
{
    struct termios modes;
    ends[0] = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    const char *name =
        ends[0] >= 0 && grantpt(ends[0]) == 0 && unlockpt(ends[0]) == 0 ? ptsname(ends[0]) : NULL;
    ends[1] = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (ends[1] < 0 && ends[0] >= 0)
        close(ends[0]);
    if (ends[1] >= 0 && tcgetattr(ends[1], &modes) == 0) {
        cfmakeraw(&modes);
        tcsetattr(ends[1], TCSANOW, &modes);
    }
    return ends[1] >= 0;
}

/* False at the end of the stream. */
static bool read_lines(int descriptor, struct buffer *text, bool is_error, stream_receiver *receive,
                       void *data)
{
    if (!read_more(descriptor, text))
        return false;
    char *line = text->bytes;
    for (char *end; (end = memchr(line, '\n', text->length)); line = end + 1) {
        *end = '\0';
        text->length -= (size_t)(end + 1 - line);
        receive(data, is_error, line);
    }
    memmove(text->bytes, line, text->length);
    return true;
}

static bool has_ended(const struct process *process)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process->id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

static void watch(const struct process *process, int errors, stream_receiver *receive, void *data)
{
    enum { PAUSE_MS = 100, ERRORS = 0 };
    struct pollfd open[] = {{errors, POLLIN, 0}, {process->pipe, POLLIN, 0}};
    struct buffer texts[COUNT_OF(open)] = {0};
    /* A server that it has started, such as a launcher's, may hold the streams open for ever. */
    for (bool is_over = false; open[0].fd >= 0 || open[1].fd >= 0;) {
        int ready = poll(open, COUNT_OF(open), is_over ? 0 : PAUSE_MS);
        if (ready == 0 && is_over)
            break;
        is_over = is_over || (ready == 0 && has_ended(process));
        for (size_t i = 0; ready > 0 && i < COUNT_OF(open); i++)
            if (open[i].revents && !read_lines(open[i].fd, &texts[i], i == ERRORS, receive, data))
                open[i].fd = -1;
    }
    for (size_t i = 0; i < COUNT_OF(open); i++) {
        if (texts[i].length)
            receive(data, i == ERRORS, buffer_text(&texts[i]));
        buffer_free(&texts[i]);
    }
}

int process_run_lines(struct process *process, stream_receiver *receive, void *data)
{
    int ends[2];
    if (!(process->has_terminal && open_terminal(ends)) && pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    process->output = process->errors = STREAM_PIPED;
    bool is_started = start(process, ends[1]);
    int cause = errno;
    close(ends[1]);
    if (is_started)
        watch(process, ends[0], receive, data);
    close(ends[0]);
    errno = cause;
    return is_started ? process_wait(process) : -1;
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
