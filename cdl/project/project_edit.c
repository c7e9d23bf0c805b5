#include "cdl/project/project_edit.h"

#include "support/capture.h"
#include "support/files.h"
#include "support/source.h"

#define INDENT "    "

static bool splice(struct project *project, struct extent extent, const char *replacement)
{
    const char *text = arena_format(project->arena, "%.*s%s%s", (int)extent.start, project->text,
                                    replacement, project->text + extent.end);
    /* What the file prints or warns of has been shown once already. */
    struct capture capture;
    capture_begin(&capture, project->arena, project->diagnostics);
    bool read = project_parse(project, text, NULL);
    capture_end(&capture);
    project->is_edited = true;
    if (read)
        return true;
    report_error(project->diagnostics, IN_FILE(project->path),
                 "the file would no longer be readable after this change");
    return report_hint(project->diagnostics, "make the change by hand");
}

static size_t skip_blanks(const char *text, size_t at)
{
    return at + strspn(text + at, " \t");
}

static size_t skip_blanks_back(const char *text, size_t at)
{
    while (at && strchr(" \t", text[at - 1]))
        at--;
    return at;
}

static size_t start_of_line(const char *text, size_t at)
{
    while (at && text[at - 1] != '\n')
        at--;
    return at;
}

static const char *indent_at(const struct project *project, size_t at)
{
    const char *line = project->text + start_of_line(project->text, at);
    return arena_copy_part(project->arena, line, strspn(line, " \t"));
}

/* The command with its `;`, or the whole line if nothing else is on it. A comment stays. */
static struct extent with_separator(const char *text, struct extent command)
{
    size_t before = skip_blanks_back(text, command.start);
    size_t after = skip_blanks(text, command.end);
    if (text[after] == ';')
        after = skip_blanks(text, after + 1);
    if (text[after] == '}' && before && text[before - 1] == ';')
        return (struct extent){before - 1, command.end};
    if (text[after] && text[after] != '\n')
        return (struct extent){command.start, after};
    bool is_alone = before == start_of_line(text, before);
    return (struct extent){before, after + (is_alone && text[after])};
}

bool project_replace_line(struct project *project, const struct project_line *line,
                          const char *text)
{
    return text ? splice(project, line->extent, text)
                : splice(project, with_separator(project->text, line->extent), "");
}

static bool insert_after(struct project *project, const struct project_line *line, const char *text)
{
    const char *all = project->text;
    size_t at = line->extent.end;
    size_t rest = skip_blanks(all, at);
    bool is_ended = all[rest] == ';';
    rest = skip_blanks(all, rest + is_ended);
    if (all[rest] == '\n' || (is_ended && all[rest] == '#')) {
        /* A backslash continues a comment too. */
        while (all[rest] && all[rest] != '\n')
            rest += all[rest] == '\\' && all[rest + 1] ? 2 : 1;
        at = rest;
    }
    size_t before = skip_blanks_back(all, line->extent.start);
    bool opens_block = before && all[before - 1] == '{';
    return splice(project, (struct extent){at, at},
                  text_concatenate(project->arena, "\n", indent_at(project, line->extent.start),
                                   opens_block ? INDENT : "", text));
}

static bool append_to_file(struct project *project, const char *text)
{
    const char *all = project->text;
    size_t end = strlen(all);
    /* A blank line also ends whatever a last backslash continues. */
    const char *gap = !end || text_ends_with(all, "\n\n") ? ""
                      : text_ends_with(all, "\n")         ? "\n"
                                                          : "\n\n";
    return splice(project, (struct extent){end, end},
                  text_concatenate(project->arena, gap, text, "\n"));
}

static bool is_on_one_line(const char *text, struct extent extent)
{
    return !count_newlines(text + extent.start, text + extent.end);
}

static bool append_to_variant(struct project *project, const struct project_variant *variant,
                              const char *text)
{
    struct arena *arena = project->arena;
    const char *all = project->text;
    struct extent body = variant->body;
    if (!body.end)
        return append_to_file(
            project, arena_format(arena, "variant %s {\n" INDENT "%s\n}", variant->name, text));
    const char *indent = indent_at(project, body.start);
    size_t first = skip_blanks(all, body.start);
    size_t end = skip_blanks_back(all, body.end);
    struct buffer out = {0};
    if (first < body.end && is_on_one_line(all, body))
        buffer_format(&out, "\n%s" INDENT "%.*s", indent, (int)(end - first), all + first);
    else
        buffer_add_bytes(&out, all + body.start, end - body.start);
    buffer_format(&out, "%s%s" INDENT "%s\n%s", text_ends_with(buffer_text(&out), "\n") ? "" : "\n",
                  indent, text, indent);
    return splice(project, body, buffer_finish(&out, arena));
}

/*
 * Packages and values go to one place, so that two branches which add both meet in one conflict.
 */
static bool are_of_one_sort(enum line_kind a, enum line_kind b)
{
    return a == b || ((line_chooses_packages(a) || line_gives_value(a)) &&
                      (line_chooses_packages(b) || line_gives_value(b)));
}

static bool stands_in(const struct project_line *line, const char *variant)
{
    return variant ? line->variant && text_equal(line->variant, variant) : !line->variant;
}

static const struct project_line *last_of_sort(const struct project *project, const char *variant,
                                               enum line_kind kind)
{
    const struct project_line *last = NULL;
    FOR_EACH (line, project->lines)
        if (stands_in(line, variant) && line_is_editable(line) && !line->targets.count &&
            are_of_one_sort(line->kind, kind))
            last = line;
    return last;
}

bool project_add_line(struct project *project, const char *variant, enum line_kind kind,
                      struct words words, const struct project_line *overruled)
{
    const char *text = line_text(project->arena, kind, words);
    const struct project_line *neighbour = last_of_sort(project, variant, kind);
    if (neighbour && overruled && stands_in(overruled, variant) &&
        overruled->number > neighbour->number)
        neighbour = NULL;
    if (!variant)
        return neighbour ? insert_after(project, neighbour, text) : append_to_file(project, text);
    const struct project_variant *block = project_variant(project, variant);
    return neighbour && !is_on_one_line(project->text, block->body)
               ? insert_after(project, neighbour, text)
               : append_to_variant(project, block, text);
}

struct span project_bytes(const struct project *project)
{
    return span_of(source_denormalise(project->arena, project->raw.at, project->text));
}

bool project_save(struct project *project)
{
    if (!project->is_edited)
        return true;
    struct span bytes = project_bytes(project);
    if (!file_replace(project->path, bytes, PRECIOUS))
        return report_errno(project->diagnostics, "write the file", project->path);
    project->raw = bytes;
    project->is_edited = false;
    return true;
}
