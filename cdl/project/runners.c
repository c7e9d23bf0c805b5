#include "cdl/project/runners.h"

#include "support/files.h"
#include "support/installation.h"
#include "support/path.h"

bool runners_find(struct arena *arena, struct repository *repository,
                  const struct target_record *target, struct project_lines *lines)
{
    struct diagnostics *diagnostics = repository->diagnostics;
    const char *folder = installed_data(arena, "runners", diagnostics);
    struct directory_entries entries;
    *lines = (struct project_lines){0};
    if (!folder)
        return false;
    if (!directory_list(arena, folder, &entries))
        return report_errno(diagnostics, "list", folder);
    FOR_EACH (entry, entries) {
        struct project file;
        if (lines->count || !text_ends_with(entry->name, ".runner"))
            continue;
        if (!project_read(&file, arena, repository->host, diagnostics,
                          path_join(arena, folder, entry->name), NULL))
            return false;
        *lines = lines_for_target(arena, file.lines, target);
    }
    return true;
}

struct project_lines runners_essentials(struct project_lines lines)
{
    size_t count = 0;
    while (count < lines.count && lines.at[count].block == lines.at[0].block)
        count++;
    lines.count = count;
    return lines;
}

void runners_print(struct buffer *out, const char *target, struct project_lines lines)
{
    struct arena arena = {0};
    buffer_add(out, "when_target ");
    script_quote(out, target);
    buffer_add(out, " {\n");
    FOR_EACH (line, lines)
        buffer_add_all(out, "    ", line_text(&arena, line->kind, line->words), "\n");
    buffer_add(out, "}\n");
    arena_free(&arena);
}
