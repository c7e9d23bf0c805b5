#include "builder/run/supervise.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/files.h"

enum { LONGEST_LINE = 65536, LONGEST_PAUSE_MS = 64 };
static const double SECONDS_TO_OBEY_SIGTERM = 1;

struct watch {
    struct supervision *supervision;
    struct process process;
    struct buffer line;
    double last_heard;
    bool follows_packet; /* one has just ended */
    bool output_ended;
    bool seen_enough;
};

static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
static volatile sig_atomic_t pending_signal;

static void note_signal(int number)
{
    pending_signal = number;
}

/* The child has a process group of its own, so the terminal's signals reach only us. */
static void defer_signals(struct sigaction *before)
{
    pending_signal = 0;
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        sigaction(fatal_signals[i], NULL, &before[i]);
        if (before[i].sa_handler != SIG_IGN)
            sigaction(fatal_signals[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
    }
}

static void deliver_signals(const struct sigaction *before)
{
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &before[i], NULL);
    if (pending_signal)
        raise(pending_signal);
}

static void end_line(struct watch *watch)
{
    const struct supervision *supervision = watch->supervision;
    if (!watch->seen_enough)
        watch->seen_enough = supervision->receive(supervision->data, buffer_text(&watch->line));
    watch->line.length = 0;
}

static void add_to_line(struct watch *watch, char byte)
{
    /* Serial lines add carriage returns, and noise at a reset may be NULs. */
    if (byte && byte != '\r' && byte != '\n')
        buffer_add_char(&watch->line, byte);
    if (byte == '\n' || watch->line.length >= LONGEST_LINE)
        end_line(watch);
}

static char hex_byte(const char *digits)
{
    return (char)(digit_value(digits[0]) << 4 | digit_value(digits[1]));
}

/* The digits of a packet "$O48690a#SUM" at the end of the text, if its sum is right. */
static struct span final_packet(struct span text)
{
    const char *end = text.at + text.length;
    if (text.length < strlen("$O#00") || end[-3] != '#')
        return (struct span){0};
    const char *digits = end - 3;
    unsigned char sum = 'O';
    while (digits > text.at + 2 && digit_value(digits[-1]) < 16)
        sum += (unsigned char)*--digits;
    bool is_packet =
        digits[-2] == '$' && digits[-1] == 'O' && sum == (unsigned char)hex_byte(end - 2);
    return is_packet ? (struct span){digits, (size_t)(end - 3 - digits)} : (struct span){0};
}

/* By default eCos wraps its output for GDB, in packets with no line ends between them. */
static void take_byte(struct watch *watch, char byte)
{
    /* A logger may put each packet on a line, and may show GDB's acknowledgement. */
    if (watch->follows_packet && byte && strchr("+\r\n", byte)) {
        watch->follows_packet = byte != '\n';
        return;
    }
    add_to_line(watch, byte);
    struct span digits = final_packet(buffer_span(&watch->line));
    watch->follows_packet = digits.at != NULL;
    if (!digits.at)
        return;
    struct buffer decoded = {0};
    for (size_t i = 0; i + 1 < digits.length; i += 2)
        buffer_add_char(&decoded, hex_byte(digits.at + i));
    watch->line.length -= digits.length + strlen("$O#00");
    for (size_t i = 0; i < decoded.length; i++)
        add_to_line(watch, decoded.bytes[i]);
    buffer_free(&decoded);
}

/* Waits that long for output. False if none came. */
static bool take_output(struct watch *watch, int milliseconds)
{
    struct pollfd wanted = {watch->output_ended ? -1 : watch->process.pipe, POLLIN, 0};
    if (poll(&wanted, 1, milliseconds) <= 0)
        return false;
    char bytes[16384];
    ssize_t got = read(wanted.fd, bytes, sizeof bytes);
    watch->output_ended = got == 0;
    watch->last_heard = got > 0 ? clock_seconds() : watch->last_heard;
    for (ssize_t i = 0; i < got; i++)
        take_byte(watch, bytes[i]);
    return got >= 0;
}

/* It is not reaped, so its number still stands for its group and no other. */
static bool has_ended(const struct watch *watch)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)watch->process.id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

static bool has_fallen_silent(const struct watch *watch)
{
    double longest = watch->supervision->longest_silence;
    return longest > 0 && clock_seconds() - watch->last_heard > longest;
}

/* The end of the output tells nothing: it may be closed early, or be held open by a grandchild. */
static void follow(struct watch *watch, double seconds, bool until_enough)
{
    double deadline = clock_seconds() + seconds;
    for (int pause = 1; clock_seconds() < deadline && !(until_enough && watch->seen_enough);) {
        if (has_ended(watch) || (until_enough && pending_signal))
            return;
        if (take_output(watch, pause))
            pause = 1;
        else if (until_enough && has_fallen_silent(watch))
            return;
        else if (pause < LONGEST_PAUSE_MS)
            pause *= 2;
    }
}

static struct words list_children(struct arena *arena)
{
    return words_split(
        arena, file_text(arena, arena_format(arena, "/proc/self/task/%d/children", (int)getpid())));
}

/* What left the process group, as timeout(1) and debuggers do, has become our child by now. */
static void end_strays(struct arena *arena, struct words spared)
{
    for (bool found = true; found;) {
        found = false;
        struct words children = list_children(arena);
        FOR_EACH (child, children) {
            pid_t id = (pid_t)strtol(*child, NULL, 10);
            if (id > 0 && !words_contain(spared, *child) && kill(id, SIGKILL) == 0) {
                waitpid(id, NULL, 0);
                found = true;
            }
        }
    }
}

static void see_to_the_end(struct watch *watch)
{
    enum { MOST_READS_OF_A_FULL_PIPE = 64 };
    struct supervision *supervision = watch->supervision;
    double start = clock_seconds();
    follow(watch, supervision->limit, true);
    bool ended = has_ended(watch);
    for (int i = 0; i < MOST_READS_OF_A_FULL_PIPE && take_output(watch, 0); i++)
        continue;
    if (watch->line.length)
        end_line(watch);
    supervision->seconds = clock_seconds() - start;
    supervision->ending = watch->seen_enough ? ENDED_ON_REQUEST : ended ? ENDED_ITSELF : ENDED_LATE;

    if (watch->seen_enough)
        follow(watch, supervision->linger, false);
    watch->seen_enough = true;
    kill(-watch->process.id, SIGTERM);
    follow(watch, SECONDS_TO_OBEY_SIGTERM, false);
    kill(-watch->process.id, SIGKILL);
    kill(watch->process.id, SIGKILL);
    supervision->status = process_wait(&watch->process);
}

bool supervise(struct supervision *supervision)
{
    struct watch watch = {.supervision = supervision,
                          .process = {.command = supervision->command,
                                      .input = STREAM_NULL,
                                      .output = STREAM_PIPED,
                                      .errors = STREAM_PIPED,
                                      .own_group = true}};
    struct arena arena = {0};
    struct words earlier_children = list_children(&arena);
    struct sigaction before[COUNT_OF(fatal_signals)];
    defer_signals(before);
    prctl(PR_SET_CHILD_SUBREAPER, 1L);

    int error = process_start(&watch.process) ? 0 : errno;
    if (!error) {
        see_to_the_end(&watch);
        end_strays(&arena, earlier_children);
    }

    prctl(PR_SET_CHILD_SUBREAPER, 0L);
    buffer_free(&watch.line);
    arena_free(&arena);
    deliver_signals(before);
    errno = error;
    return !error;
}
