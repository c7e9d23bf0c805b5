/*
 * The paragraphs of a full savefile that never change. Ours have as many lines as the original's,
 * so that all other lines keep their numbers. A file keeps the wording that it has, so that a team
 * that uses both tools sees no noise in its diffs.
 */
#include "cdl/savefile/printer.h"

#include "support/files.h"
#include "support/source.h"

static const struct prose own_prose = {
    .commands = "# These lines tell a reader which commands the rest of the file uses.\n"
                "# The tools write them anew at every save, along with all comments\n"
                "# but your own beside a user_value, so there is nothing to edit\n"
                "# here.\n",
    .toplevel = "# The configuration's name and description are yours to edit. The\n"
                "# hardware and template lines only record what was chosen, and the\n"
                "# package lines say what is loaded, in order. To change those, use\n"
                "# the ecosconfig commands target, template, add, remove and version,\n"
                "# which also bring the options further down into line with the\n"
                "# new set of packages.\n",
    .package = "    # A package has no value to edit. To take it out, or to use another\n"
               "    # version of it, run `ecosconfig remove` or `ecosconfig version`;\n"
               "    # to load another package, run `ecosconfig add`.\n",
    .wizard = "    # A wizard chose the next value. Rather than edit it,\n"
              "    # run the wizard again, or give a user value.\n",
};

/* The start of the line after the one that holds `mark`, or NULL. */
static const char *line_after(const char *text, const char *mark)
{
    const char *found = strstr(text, mark);
    const char *end = found ? strchr(found + 1, '\n') : NULL;
    return end ? end + 1 : NULL;
}

/* The start of the line that comes `count` lines before the one that holds `mark`, or NULL. */
static const char *line_before(const char *text, const char *mark, int count)
{
    const char *at = strstr(text, mark);
    while (at && count--)
        at = memrchr(text, '\n', (size_t)(at - text));
    return at ? at + 1 : NULL;
}

/*
 * The comment lines from `start` on, if they are plain, mention the subject, and are as many as
 * `own` has; or else `own`.
 */
static const char *paragraph_at(struct arena *arena, const char *start, const char *subject,
                                const char *own)
{
    struct buffer lines = {0};
    bool is_plain = true;
    while (start && start[strspn(start, " ")] == '#') {
        size_t length = strcspn(start, "\r\n\\{}\x1a");
        buffer_add_bytes(&lines, start, length);
        buffer_add_char(&lines, '\n');
        start += length + (start[length] == '\r');
        is_plain = *start == '\n';
        start = is_plain ? start + 1 : NULL;
    }
    const char *found = buffer_finish(&lines, arena);
    return is_plain && strcasestr(found, subject) &&
                   count_newlines(found, strchr(found, '\0')) ==
                       count_newlines(own, strchr(own, '\0'))
               ? found
               : own;
}

struct prose prose_of_file(struct arena *arena, const char *path)
{
    struct buffer content = {0};
    if (!path || !file_is_regular(path) ||
        !file_read_at_most(path, &content, (size_t)SOURCE_LIMIT_MIB << 20))
        content.length = 0;
    const char *text = buffer_text(&content);
    struct prose prose = {
        paragraph_at(arena, line_after(text, "\n" COMMANDS_HEADING), "file", own_prose.commands),
        paragraph_at(arena, line_after(text, "\n" TOPLEVEL_HEADING), "configuration",
                     own_prose.toplevel),
        paragraph_at(arena, line_after(text, "\ncdl_package "), "package", own_prose.package),
        paragraph_at(arena, line_before(text, "\n    wizard_value ", WIZARD_PROSE_LINES), "wizard",
                     own_prose.wizard),
    };
    buffer_free(&content);
    return prose;
}
