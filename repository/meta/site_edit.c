/* Adding lines to ecos.site. */
#include "repository/meta/site.h"

#include <errno.h>

#include "support/files.h"
#include "support/source.h"

/* The lines go before any Ctrl-Z, where reading stops. Every other byte stays as it is. */
static const char *with_lines(struct arena *arena, const char *raw, struct words lines)
{
    const char *line_end = source_line_end(raw), *tail = strchrnul(raw, '\x1a');
    const char *head = arena_copy_part(arena, raw, (size_t)(tail - raw));
    const char *added =
        text_concatenate(arena, source_separator(text_replace(arena, head, line_end, "\n")),
                         words_join(arena, lines, "\n"), "\n");
    return text_concatenate(arena, head, text_replace(arena, added, "\n", line_end), tail);
}

bool site_append_lines(const struct site *site, struct words lines, struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct buffer old = {0};
    bool was_read = file_read(site->path, &old) || errno == ENOENT;
    const char *text = with_lines(&arena, buffer_finish(&old, &arena), lines);
    bool written = (was_read && file_replace(site->path, span_of(text), PRECIOUS)) ||
                   report_errno(diagnostics, "write", site->path);
    arena_free(&arena);
    return written;
}
