#include "admin/ecosconfig/tree/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include "support/console.h"

enum { USUAL_WIDTH = 80 };

/* Blanks and a carriage return work on every terminal. The last column would wrap on some. */
static void show(struct build_progress *progress, const char *text)
{
    fflush(stdout);
    fprintf(console_unfiltered(stdout), "\r%-*.*s\r", progress->width - 1, progress->width - 1,
            text);
    fflush(console_unfiltered(stdout));
    progress->is_shown = *text;
}

static void show_state(struct build_progress *progress, const struct build_event *event)
{
    struct buffer line = {0};
    if (event->due)
        buffer_format(&line, "[%zu/%zu] ", event->done, event->due);
    for (const char *c = buffer_text(&progress->latest); *c; c++)
        buffer_add_char(&line, (unsigned char)*c < ' ' ? '?' : *c);
    show(progress, buffer_text(&line));
    buffer_free(&line);
}

static void clear(struct build_progress *progress)
{
    if (progress->is_shown)
        show(progress, "");
}

static void print_line(struct build_progress *progress, FILE *stream, const char *text,
                       const char *more)
{
    clear(progress);
    fflush(stdout);
    fprintf(stream, "%s%s\n", text, more);
    fflush(stream);
}

static void observe(void *data, const struct build_event *event)
{
    struct build_progress *progress = data;
    enum build_event_kind kind = event->kind;
    if (kind == EVENT_OUTPUT || kind == EVENT_ERRORS) {
        FILE *stream = kind == EVENT_ERRORS && !progress->merges_errors ? stderr : stdout;
        print_line(progress, console_unfiltered(stream), event->text, "");
        if (progress->watch)
            progress->watch(progress->data, event->text);
    } else if (kind == EVENT_FINISHED && !progress->is_preliminary) {
        print_line(progress, stdout, event->text, " finished");
    } else if (progress->width && (kind == EVENT_STARTED || kind == EVENT_PROGRESS)) {
        if (kind == EVENT_STARTED) {
            progress->latest.length = 0;
            buffer_add(&progress->latest, event->text);
        }
        show_state(progress, event);
    } else if (kind == EVENT_NOTE || (kind == EVENT_STARTED && !progress->is_quiet) ||
               (kind == EVENT_COMMAND && progress->is_verbose) ||
               (kind == EVENT_REASON && (progress->shows_reasons || progress->is_verbose))) {
        print_line(progress, stdout, event->text, "");
    }
}

static void receive_message(void *data, const struct diagnostic *diagnostic)
{
    struct build_progress *progress = data;
    clear(progress);
    if (progress->usual.receive)
        progress->usual.receive(progress->usual.data, diagnostic);
}

void progress_start(struct build_progress *progress, struct build_request *request,
                    struct diagnostics *diagnostics)
{
    struct winsize size;
    if (progress->uses_one_line && !progress->is_quiet && !progress->is_verbose &&
        isatty(STDOUT_FILENO))
        progress->width =
            ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_WIDTH;
    request->observe = observe;
    request->data = progress;
    request->is_verbose = progress->is_verbose;
    request->is_on_terminal = !progress->merges_errors && isatty(STDERR_FILENO);
    progress->diagnostics = diagnostics;
    progress->usual = *diagnostics;
    diagnostics->receive = receive_message;
    diagnostics->data = progress;
}

void progress_end(struct build_progress *progress)
{
    clear(progress);
    buffer_free(&progress->latest);
    progress->diagnostics->receive = progress->usual.receive;
    progress->diagnostics->data = progress->usual.data;
}
