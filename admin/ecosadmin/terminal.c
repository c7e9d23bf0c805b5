#include "admin/ecosadmin/terminal.h"

#include <signal.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/console.h"

/* Signal handlers can reach nothing but globals. */
static volatile sig_atomic_t interruption;

/* The original exits 0 even after an error, so scripts look for these prefixes of its. */
void print_diagnostic(FILE *stream, const struct diagnostic *diagnostic)
{
    const char *label = diagnostic->severity == SEVERITY_ERROR ? "error" : "warning";
    struct place place = diagnostic->place;
    if (diagnostic->severity == SEVERITY_OUTPUT)
        fputs(diagnostic->message, stream);
    else if (diagnostic->severity == SEVERITY_HINT)
        fprintf(stream, "  %s\n", diagnostic->message);
    else if (place.file && place.line)
        fprintf(stream, "%s:%u: %s: %s\n", place.file, place.line, label, diagnostic->message);
    else
        fprintf(stream, "ecosadmin %s: %s%s%s\n", label, place.file ? place.file : "",
                place.file ? ": " : "", diagnostic->message);
}

static void receive(void *terminal, const struct diagnostic *diagnostic)
{
    terminal_clear(terminal);
    /* Keeps the order when both streams go to one place. */
    fflush(stdout);
    print_diagnostic(stderr, diagnostic);
}

struct diagnostics terminal_diagnostics(struct terminal *terminal)
{
    return (struct diagnostics){.receive = receive, .data = terminal};
}

static bool show_step(void *data, const char *activity, size_t files)
{
    struct terminal *terminal = data;
    if (terminal->shows_progress &&
        (clock_seconds() >= terminal->next_at || (terminal->has_line && !files))) {
        if (files)
            fprintf(console_unfiltered(stderr), "\r%s: %zu files\033[K", activity, files);
        else
            fprintf(console_unfiltered(stderr), "\r%s\033[K", activity);
        terminal->has_line = true;
        terminal->next_at = clock_seconds() + 0.1;
    }
    return !interruption;
}

static void on_interruption(int signal_number)
{
    interruption = signal_number;
}

void terminal_defer_interruption(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        /* Waits end with EINTR, and a second signal acts at once. What nohup ignores stays so. */
        struct sigaction action = {.sa_handler = on_interruption, .sa_flags = SA_RESETHAND};
        struct sigaction before;
        action.sa_flags = signals[i] == SIGPIPE ? 0 : action.sa_flags;
        if (sigaction(signals[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
}

bool terminal_is_interrupted(void)
{
    return interruption;
}

struct progress terminal_progress(struct terminal *terminal)
{
    terminal_defer_interruption();
    /* Past a limit on file size, a failed write is easier to tidy up after than a signal. */
    signal(SIGXFSZ, SIG_IGN);
    terminal->shows_progress = isatty(STDERR_FILENO);
    terminal->next_at = clock_seconds() + 1;
    return (struct progress){show_step, terminal};
}

void terminal_clear(struct terminal *terminal)
{
    if (terminal->has_line)
        fputs("\r\033[K", console_unfiltered(stderr));
    terminal->has_line = false;
}

void terminal_obey_interruption(void)
{
    if (!interruption)
        return;
    signal(interruption, SIG_DFL);
    raise(interruption);
}
