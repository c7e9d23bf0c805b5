/* Finding the user values that a savefile's text has, but that running it does not give. */
#include "cdl/workspace/choices.h"

#include "support/files.h"
#include "support/source.h"

/* Whether a word at `at` starts a command, and is not in a comment on its line. */
static bool starts_command(const char *text, const char *at)
{
    while (at > text && (at[-1] == ' ' || at[-1] == '\t'))
        at--;
    if (at > text && !strchr("\n\r{;", at[-1]))
        return false;
    while (at > text && !strchr("\n\r#", at[-1]))
        at--;
    return at == text || at[-1] != '#';
}

/* The name of the last block that opens between `start` and `at`; or NULL. */
static const char *block_before(const char *start, const char *at, struct arena *arena)
{
    while (!text_starts_with(at, "cdl_option") && !text_starts_with(at, "cdl_component"))
        if (at-- == start)
            return NULL;
    at += strcspn(at, " \t");
    at += strspn(at, " \t");
    const char *name = arena_copy_part(arena, at, strcspn(at, " \t"));
    return text_is_identifier(name) ? name : NULL;
}

struct words choices_passed_over(const struct user_choices *choices, const char *path,
                                 struct arena *arena)
{
    struct words losses = {0};
    struct buffer content = {0};
    if (!choices->target || !file_is_regular(path) ||
        !file_read_at_most(path, &content, (size_t)SOURCE_LIMIT_MIB << 20)) {
        buffer_free(&content);
        return losses;
    }
    struct table known = {0};
    FOR_EACH (choice, *choices)
        table_add(arena, &known, choice->name);
    const char *text = buffer_text(&content), *previous = text;
    unsigned line = 1;
    for (const char *at = text; (at = strstr(at, "user_value")); at++) {
        if (!starts_command(previous, at)) {
            at += strcspn(at, "\r\n") - 1;
            continue;
        }
        const char *name = block_before(previous, at, arena);
        line += count_newlines(previous, at);
        previous = at;
        if (name && table_add(arena, &known, name))
            vector_push(arena, &losses,
                        arena_format(arena,
                                     "%s loses the user_value on line %u, which Tcl never reached",
                                     name, line));
    }
    buffer_free(&content);
    return losses;
}
