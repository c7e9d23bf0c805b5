/* Adding lines to ecos.site. */
#include "repository/meta/site.h"

#include <errno.h>

#include "support/files.h"
#include "support/source.h"

bool site_append_lines(const struct site *site, struct words lines, struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct buffer old = {0};
    bool was_read = file_read(site->path, &old) || errno == ENOENT;
    const char *text = source_append_lines(&arena, buffer_finish(&old, &arena), lines);
    bool written = (was_read && file_replace(site->path, span_of(text), PRECIOUS)) ||
                   report_errno(diagnostics, "write", site->path);
    arena_free(&arena);
    return written;
}
