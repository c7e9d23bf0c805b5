/* Running a program, and getting its output and its errors line by line. */
#include "builder/jobs/jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

/* A compiler colours its messages only on a terminal, so it gets one of its own. */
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

/* Returns the descriptor from which its errors can be read, or -1 if it cannot be run. */
static int start(struct process *process, bool wants_terminal)
{
    int ends[2];
    if (!(wants_terminal && open_terminal(ends)) && pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    int own = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    process->output = STREAM_PIPED;
    bool is_started = dup2(ends[1], STDERR_FILENO) >= 0 && process_start(process);
    int cause = errno;
    if (own >= 0) {
        dup2(own, STDERR_FILENO);
        close(own);
    } else {
        close(STDERR_FILENO);
    }
    close(ends[1]);
    if (!is_started)
        close(ends[0]);
    errno = cause;
    return is_started ? ends[0] : -1;
}

/* False at the end of the stream. */
static bool read_lines(int descriptor, struct buffer *text, enum build_event_kind stream,
                       stream_receiver *receive, void *data)
{
    enum { CHUNK = 16384 };
    ssize_t got = read(descriptor, buffer_reserve(text, CHUNK), CHUNK);
    if (got <= 0)
        return got < 0 && errno == EINTR;
    text->length += (size_t)got;
    char *line = text->bytes;
    for (char *end; (end = memchr(line, '\n', text->length)); line = end + 1) {
        *end = '\0';
        text->length -= (size_t)(end + 1 - line);
        receive(data, stream, line);
    }
    memmove(text->bytes, line, text->length);
    return true;
}

static bool has_ended(const struct process *process)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process->id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

int process_watch(struct process *process, bool wants_terminal, stream_receiver *receive,
                  void *data)
{
    enum { PAUSE_MS = 100 };
    static const enum build_event_kind streams[] = {EVENT_ERRORS, EVENT_OUTPUT};
    int errors = start(process, wants_terminal);
    if (errors < 0)
        return -1;
    struct pollfd open[] = {{errors, POLLIN, 0}, {process->pipe, POLLIN, 0}};
    struct buffer texts[COUNT_OF(streams)] = {0};
    /* A server that it has started, such as a launcher's, may hold the streams open for ever. */
    for (bool is_over = false; open[0].fd >= 0 || open[1].fd >= 0;) {
        int ready = poll(open, COUNT_OF(open), is_over ? 0 : PAUSE_MS);
        if (ready == 0 && is_over)
            break;
        is_over = is_over || (ready == 0 && has_ended(process));
        for (size_t i = 0; ready > 0 && i < COUNT_OF(streams); i++)
            if (open[i].revents && !read_lines(open[i].fd, &texts[i], streams[i], receive, data))
                open[i].fd = -1;
    }
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        if (texts[i].length)
            receive(data, streams[i], buffer_text(&texts[i]));
        buffer_free(&texts[i]);
    }
    close(errors);
    return process_wait(process);
}

static void pass_on(void *build, enum build_event_kind stream, const char *line)
{
    /* This names a makefile of ours, and the build's own message follows. */
    if (stream != EVENT_ERRORS || !strstr(line, "*** [") || !strstr(line, "cdlkit.goal]"))
        build_tell(build, stream, line);
}

bool build_run_process(struct build *build, struct process *process)
{
    int status = process_watch(process, build->request->is_on_terminal, pass_on, build);
    if (status < 0)
        report_error(build->diagnostics, NOWHERE, "cannot run %s: %s", process->command.at[0],
                     strerror(errno));
    files_tick(build->state);
    return status == 0;
}
