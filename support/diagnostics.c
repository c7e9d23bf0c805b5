#include "support/diagnostics.h"

#include <errno.h>
#include <string.h>

#include "support/url.h"

void report(struct diagnostics *diagnostics, enum severity severity, struct place place,
            const char *format, ...)
{
    diagnostics->errors += severity == SEVERITY_ERROR;
    diagnostics->warnings += severity == SEVERITY_WARNING;
    if (!diagnostics->receive)
        return;
    struct arena arena = {0};
    va_list arguments;
    va_start(arguments, format);
    struct diagnostic diagnostic = {severity, place, arena_vformat(&arena, format, arguments)};
    va_end(arguments);
    /* Messages quote what the user typed, which may be a URL with a password in the wrong place. */
    if (severity != SEVERITY_OUTPUT)
        diagnostic.message = text_without_url_secrets(&arena, diagnostic.message);
    if (place.file && strstr(place.file, "://"))
        diagnostic.place.file = text_without_url_secrets(&arena, place.file);
    diagnostics->receive(diagnostics->data, &diagnostic);
    arena_free(&arena);
}

bool report_errno(struct diagnostics *diagnostics, const char *action, const char *path)
{
    return report_error(diagnostics, IN_FILE(path), "cannot %s: %s", action,
                        errno == ENOTREGULAR ? "it is a pipe or a device, not a regular file"
                                             : strerror(errno));
}
