#include "builder/jobs/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "builder/jobs/job.h"

enum { USUAL_WIDTH = 80 };

struct progress progress_start(const struct build_request *request)
{
    struct progress progress = {.request = request};
    struct winsize size;
    if (request->detail == BUILD_NORMAL && isatty(STDOUT_FILENO))
        progress.width =
            ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_WIDTH;
    return progress;
}

/* Blanks and a carriage return work on every terminal. The last column would wrap on some. */
static void show(struct progress *progress, const char *text)
{
    printf("\r%-*.*s\r", progress->width - 1, progress->width - 1, text);
    progress->is_shown = *text;
}

static void show_state(struct progress *progress)
{
    struct buffer line = {0};
    if (progress->due)
        buffer_format(&line, "[%lu/%lu] ", progress->examined, progress->due);
    buffer_add(&line, buffer_text(&progress->latest));
    show(progress, buffer_text(&line));
    buffer_free(&line);
}

static void take_event(struct progress *progress, char event, const char *text)
{
    if (event == EVENT_DUE) {
        progress->due += strtoul(text, NULL, 10);
    } else if (event == EVENT_EXAMINED) {
        progress->examined++;
    } else if (event == EVENT_STARTED) {
        progress->latest.length = 0;
        buffer_add(&progress->latest, text);
    }
    if (progress->width)
        show_state(progress);
    else if (event == EVENT_STARTED && progress->request->detail == BUILD_NORMAL)
        puts(text);
}

static bool is_closing_remark(const char *line)
{
    return text_equal(line, "build finished") || text_equal(line, "ninja: no work to do.");
}

void progress_receive(void *data, const char *line)
{
    struct progress *progress = data;
    if (progress->request->is_preliminary && is_closing_remark(line))
        return;
    /* A tool may leave a line unfinished just before a job speaks. */
    const char *mark = strstr(line, EVENT_MARK);
    if (mark != line) {
        struct buffer text = {0};
        buffer_add_bytes(&text, line, mark ? (size_t)(mark - line) : strlen(line));
        if (progress->is_shown)
            show(progress, "");
        puts(buffer_text(&text));
        fflush(stdout);
        if (progress->request->observe)
            progress->request->observe(progress->request->data, buffer_text(&text));
        buffer_free(&text);
    }
    if (mark && mark[1])
        take_event(progress, mark[1], mark + 2);
    fflush(stdout);
}

void progress_end(struct progress *progress)
{
    if (progress->is_shown)
        show(progress, "");
    fflush(stdout);
    buffer_free(&progress->latest);
}
