#include "admin/report/messages.h"

#include <stdio.h>

static void print_diagnostic(void *program, const struct diagnostic *diagnostic)
{
    const char *file = diagnostic->place.file ? diagnostic->place.file : program;
    const char *label = diagnostic->severity == SEVERITY_ERROR ? "error" : "warning";
    if (diagnostic->severity == SEVERITY_OUTPUT) {
        fputs(diagnostic->message, stdout);
        return;
    }
    /* Keeps the order when both streams go to one place. */
    fflush(stdout);
    if (diagnostic->severity == SEVERITY_HINT)
        fprintf(stderr, "  %s\n", diagnostic->message);
    else if (diagnostic->place.line)
        fprintf(stderr, "%s:%u: %s: %s\n", file, diagnostic->place.line, label,
                diagnostic->message);
    else
        fprintf(stderr, "%s: %s: %s\n", file, label, diagnostic->message);
}

struct diagnostics messages_to_stderr(const char *program)
{
    return (struct diagnostics){.receive = print_diagnostic, .data = (void *)program};
}

int messages_exit_status(struct diagnostics *diagnostics, bool succeeded)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        succeeded = report_errno(diagnostics, "write to standard output", NULL);
    return succeeded ? 0 : 1;
}
