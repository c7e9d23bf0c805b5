/* What the lines of a project mean for one variant. */
#include "cdl/project/project.h"

#include "support/path.h"
#include "support/url.h"

struct project_variant *project_variant(const struct project *project, const char *name)
{
    FOR_EACH (variant, project->variants)
        if (text_equal(variant->name, name))
            return variant;
    return NULL;
}

const char *project_choose_variant(const struct project *project, const char *name)
{
    const struct project_variant *chosen =
        name ? project_variant(project, name) : project->variants.at;
    if (chosen)
        return chosen->name;
    struct words names = {0};
    FOR_EACH (variant, project->variants)
        vector_push(project->arena, &names, variant->name);
    report_error(project->diagnostics, IN_FILE(project->path), "there is no variant `%s`", name);
    report_hint(project->diagnostics, "the project has: %s",
                words_join(project->arena, names, " "));
    return NULL;
}

struct project_lines project_lines_of(const struct project *project, const char *variant)
{
    struct project_lines lines = {0};
    FOR_EACH (line, project->lines)
        if (!line->variant)
            vector_push(project->arena, &lines, *line);
    FOR_EACH (line, project->lines)
        if (line->variant && variant && text_equal(line->variant, variant))
            vector_push(project->arena, &lines, *line);
    return lines;
}

bool project_variant_has_layers(const struct project *project, const char *name)
{
    FOR_EACH (line, project->lines)
        if (line->kind <= LINE_STARTER && line->variant && text_equal(line->variant, name))
            return true;
    return false;
}

static bool names_target(struct words names, const struct target_record *target)
{
    FOR_EACH (name, names)
        if (text_equal(*name, target->name) || words_contain(target->aliases, *name) ||
            words_contain(target->packages, *name))
            return true;
    return false;
}

struct project_lines lines_for_target(struct arena *arena, struct project_lines lines,
                                      const struct target_record *target)
{
    struct project_lines kept = {0};
    FOR_EACH (line, lines)
        if (!line->targets.count || (target && names_target(line->targets, target)))
            vector_push(arena, &kept, *line);
    return kept;
}

const struct project_line *lines_last(struct project_lines lines, enum line_kind kind)
{
    for (size_t i = lines.count; i-- > 0;)
        if (lines.at[i].kind == kind)
            return &lines.at[i];
    return NULL;
}

static struct project_program *program_named_by(struct arena *arena,
                                                struct project_programs *programs,
                                                const struct project_line *line)
{
    FOR_EACH (program, *programs)
        if (text_equal(program->name, line->words.at[0]))
            return program;
    vector_push(arena, programs,
                (struct project_program){.name = line->words.at[0], .place = line->place});
    return &programs->at[programs->count - 1];
}

static void drop_kind(struct project_lines *lines, enum line_kind kind)
{
    for (size_t i = lines->count; i-- > 0;)
        if (lines->at[i].kind == kind)
            vector_remove(lines, i);
}

struct project_programs lines_programs(struct arena *arena, struct project_lines lines)
{
    struct project_programs programs = {0};
    struct project_program *program = NULL;
    bool is_in_block[LINE_KINDS] = {0};
    FOR_EACH (line, lines) {
        if (line->kind == LINE_PROGRAM) {
            program = program_named_by(arena, &programs, line);
            memset(is_in_block, 0, sizeof is_in_block);
        } else if (program && line_describes_program(line->kind)) {
            if (!is_in_block[line->kind])
                drop_kind(&program->lines, line->kind);
            is_in_block[line->kind] = true;
            vector_push(arena, &program->lines, *line);
        }
    }
    return programs;
}

struct words line_names(const struct project_line *line)
{
    struct words words = line->words;
    switch (line->kind) {
    case LINE_ADD:
    case LINE_REMOVE:
    case LINE_ENABLE:
    case LINE_DISABLE:
    case LINE_RESET:
        return words;
    case LINE_VERSION:
        return (struct words){words.at + 1, words.count - 1, 0};
    case LINE_REQUIRE:
    case LINE_OPTION:
    case LINE_ADD_WORDS:
    case LINE_DROP_WORDS:
        return (struct words){words.at, 1, 0};
    default:
        return (struct words){0};
    }
}

const char *line_path(struct arena *arena, const struct project_line *line, const char *word)
{
    return path_tidy(arena, path_from(arena, line->directory, path_expand_home(arena, word)));
}

const char *line_public_url(struct arena *arena, const struct project_line *line)
{
    const char *url = line->words.at[0];
    return strstr(url, "://") && !text_starts_with(url, "file:") ? url_public_name(arena, url)
                                                                 : url;
}

/* Shell commands read best in braces, which keep `$`, quotes and `{}` as they are. */
static void quote_command(struct buffer *out, const char *command)
{
    int open = 0;
    for (const char *next = command; *next && open >= 0; next++)
        open += (*next == '{') - (*next == '}');
    if (open == 0 && !strpbrk(command, "\\\r\n\x1a"))
        buffer_add_all(out, "{", command, "}");
    else
        script_quote(out, command);
}

const char *line_text(struct arena *arena, enum line_kind kind, struct words words)
{
    if (kind == LINE_SITE)
        return words.at[0];
    /* What precedes each word. */
    static const char *const labels[LINE_KINDS][3] = {
        [LINE_GIT] = {" -git ", " -revision ", " -directory "},
        [LINE_INDEX] = {NULL, " -key "},
        [LINE_DEBUG_SERVER] = {NULL, " -port "},
    };
    struct buffer out = {0};
    buffer_add_all(&out, line_keyword(kind), kind == LINE_STARTER ? " -starter" : "");
    for (size_t i = 0; i < words.count; i++) {
        buffer_add(&out, i < COUNT_OF(labels[kind]) && labels[kind][i] ? labels[kind][i] : " ");
        if (i == 0 && line_is_command(kind))
            quote_command(&out, words.at[i]);
        else
            script_quote(&out, words.at[i]);
    }
    return buffer_finish(&out, arena);
}
