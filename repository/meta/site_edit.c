/* Adding lines to ecos.site. */
#include "repository/meta/site.h"

#include <errno.h>

#include "support/files.h"

bool site_append_lines(const struct site *site, struct words lines, struct diagnostics *diagnostics)
{
    struct buffer text = {0};
    bool was_read = file_read(site->path, &text) || errno == ENOENT;
    const char *line_end = strstr(buffer_text(&text), "\r\n") ? "\r\n" : "\n";
    if (text.length && text.bytes[text.length - 1] != '\n')
        buffer_add(&text, line_end);
    FOR_EACH (line, lines)
        buffer_add_all(&text, *line, line_end);
    bool written = (was_read && file_replace(site->path, buffer_span(&text), PRECIOUS)) ||
                   report_errno(diagnostics, "write", site->path);
    buffer_free(&text);
    return written;
}
