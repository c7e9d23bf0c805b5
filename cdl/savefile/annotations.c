/*
 * Word edits are recorded with the text that they were applied to:
 *
 *     # The user value follows the default, now: -g -O2
 *     #   += -Wall
 *     user_value "-g -O2 -Wall"
 *
 * If the value is not what the record gives, someone has edited it, and the record is void.
 */
#include "cdl/savefile/annotations.h"

#include "cdl/savefile/printer.h"

#define EDITS_HEADING "# The user value follows the default, now:"
#define EDIT_ADDS "#   += "
#define EDIT_DROPS "#   -= "

struct scan {
    struct arena *arena;
    struct value_comments comments;
    const char *base; /* NULL until the heading of the edits */
    struct word_edits edits;

    bool is_past_value;
    bool is_among_values; /* from "# Flavor:" to the value's source, where tools write little */
    bool expects_example; /* the next line may be the tools' "# user_value" */
    bool is_in_example;   /* that line has a value of several lines */
    bool follows_tools;   /* the last line was a tool's */
};

/* Tcl counts a comment's braces, and a last backslash would join the next line to it. */
static void add_escaped_line(struct buffer *out, const char *label, const char *text)
{
    buffer_add_all(out, "    ", label);
    for (; *text; text++) {
        if (strchr("\\{}", *text))
            buffer_add_char(out, '\\');
        buffer_add_char(out, *text == '\x1a' ? ' ' : *text);
    }
    buffer_add_char(out, '\n');
}

static const char *unescape(struct arena *arena, const char *text)
{
    struct buffer plain = {0};
    for (; *text; text++) {
        text += *text == '\\' && text[1];
        buffer_add_char(&plain, *text);
    }
    return text_on_one_line(arena, buffer_finish(&plain, arena));
}

static bool take_word_edit(struct scan *scan, const char *line)
{
    if (text_starts_with(line, EDITS_HEADING)) {
        scan->base = unescape(scan->arena, line + strlen(EDITS_HEADING));
        return true;
    }
    bool adds = text_starts_with(line, EDIT_ADDS);
    if (!scan->base || (!adds && !text_starts_with(line, EDIT_DROPS)))
        return false;
    const char *phrase = unescape(scan->arena, line + strlen(EDIT_ADDS));
    if (*phrase)
        vector_push(scan->arena, &scan->edits, (struct word_edit){adds, phrase});
    return true;
}

static bool starts_with_any(const char *line, const char *const *starts)
{
    while (*starts && !text_starts_with(line, *starts))
        starts++;
    return *starts != NULL;
}

/* Whether a line is part of the commentary that either tool writes: see commentary.c. */
static bool is_commentary(struct scan *scan, const char *line)
{
    static const char *const ends_of_values[] = {"# value_source ", "# Default value: ", NULL};
    static const char *const labels[] = {"# This option is not active",
                                         "# The parent ",
                                         "# ActiveIf constraint: ",
                                         "# Legal values: ",
                                         "# Requires: ",
                                         "# The following properties are ",
                                         NULL};
    static const char *const continuations[] = {
        "#     ", "#   --> ", "# option ", "# component ", "# package ", "# interface ", NULL};
    bool is_example = scan->expects_example && text_starts_with(line, "# user_value ");
    scan->expects_example = text_starts_with(line, "# No user value, ");
    scan->is_in_example |= is_example && text_ends_with(line, "\\");
    if (text_starts_with(line, "# Flavor: ")) {
        scan->is_among_values = true;
        return true;
    }
    if (starts_with_any(line, ends_of_values)) {
        scan->is_among_values = scan->is_in_example = false;
        return true;
    }
    if (is_example || scan->expects_example || scan->is_in_example ||
        text_starts_with(line, "# The inferred value should not "))
        return true;
    bool continues = text_equal(line, "#") || starts_with_any(line, continuations);
    return !scan->is_among_values &&
           (starts_with_any(line, labels) || (scan->follows_tools && continues));
}

/* The lines of a text, without the blanks around them. */
static struct words trimmed_lines(struct arena *arena, const char *start, const char *end)
{
    struct words lines =
        words_split_at(arena, arena_copy_part(arena, start, (size_t)(end - start)), '\n');
    FOR_EACH (line, lines) {
        const char *text = *line + strspn(*line, " \t;");
        size_t length = strlen(text);
        while (length && is_space(text[length - 1]))
            length--;
        *line = arena_copy_part(arena, text, length);
    }
    return lines;
}

static void scan_lines(struct scan *scan, struct words lines)
{
    scan->follows_tools = scan->is_in_example = false;
    FOR_EACH (line, lines) {
        if (**line != '#' || take_word_edit(scan, *line))
            continue;
        scan->follows_tools = is_commentary(scan, *line);
        if (!scan->follows_tools)
            vector_push(scan->arena,
                        scan->is_past_value ? &scan->comments.below : &scan->comments.above, *line);
    }
}

static struct scan scan_block(struct arena *arena, struct span body, struct block_commands commands)
{
    struct scan scan = {.arena = arena};
    const char *next = body.at;
    bool follows_value = false;
    for (size_t i = 0; i <= commands.count; i++) {
        struct block_command command =
            i < commands.count ? commands.at[i]
                               : (struct block_command){.source.at = body.at + body.length};
        struct words lines = trimmed_lines(arena, next, command.source.at);
        if (follows_value && next[-1] != '\n' && *lines.at[0] == '#') {
            scan.comments.beside = lines.at[0];
            lines.at[0] = "";
        }
        /* The last line is the command's own indent, and the tools' note stands before that. */
        if (command.gives == SOURCE_WIZARD && lines.count > WIZARD_PROSE_LINES &&
            strcasestr(lines.at[lines.count - WIZARD_PROSE_LINES - 1], "wizard"))
            lines.count -= WIZARD_PROSE_LINES + 1;
        scan_lines(&scan, lines);
        follows_value = command.gives == SOURCE_USER;
        scan.is_past_value |= follows_value;
        next = command.source.at + command.source.length;
    }
    return scan;
}

struct annotations annotations_read(struct arena *arena, struct span body,
                                    struct block_commands commands, const char *data)
{
    struct scan scan = scan_block(arena, body, commands);
    bool is_void =
        scan.edits.count &&
        !text_equal(text_on_one_line(arena, word_edits_apply(arena, scan.edits, scan.base)),
                    text_on_one_line(arena, data));
    return (struct annotations){scan.comments, is_void ? (struct word_edits){0} : scan.edits};
}

void savefile_annotate(struct config *config, struct entity *entity,
                       const struct annotations *annotations)
{
    const struct value_comments *comments = &annotations->comments;
    if (comments->above.count || comments->beside || comments->below.count)
        config_set_comments(config, entity, comments);
    if (annotations->word_edits.count && flavor_has_data(entity->definition->flavor))
        config_set_word_edits(config, entity, annotations->word_edits);
}

static void print_comments(struct buffer *out, struct words lines)
{
    FOR_EACH (line, lines) {
        buffer_add_all(out, "    ", *line);
        print_comment_end(out);
    }
}

static void print_word_edits(struct buffer *out, const struct entity *entity)
{
    struct arena arena = {0};
    add_escaped_line(out, EDITS_HEADING " ",
                     text_on_one_line(&arena, entity_base_text(&arena, entity)));
    FOR_EACH (edit, *entity->state.word_edits)
        add_escaped_line(out, edit->adds ? EDIT_ADDS : EDIT_DROPS, edit->phrase);
    arena_free(&arena);
}

void annotations_print_user_value(struct buffer *out, const struct entity *entity)
{
    struct value_comments comments =
        entity->comments ? *entity->comments : (struct value_comments){0};
    print_comments(out, comments.above);
    if (entity->state.word_edits)
        print_word_edits(out, entity);
    buffer_add(out, "    user_value ");
    print_setting(out, entity->definition->flavor, entity->state.settings[SOURCE_USER]);
    if (comments.beside)
        buffer_add_all(out, " ;", comments.beside);
    print_comment_end(out);
    print_comments(out, comments.below);
}
