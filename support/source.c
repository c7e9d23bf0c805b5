#include "support/source.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/files.h"
#include "support/path.h"

unsigned count_newlines(const char *from, const char *to)
{
    unsigned count = 0;
    while (from < to && (from = memchr(from, '\n', (size_t)(to - from)))) {
        count++;
        from++;
    }
    return count;
}

bool starts_with_typographic_quote(const char *text)
{
    static const char *const quotes[] = {
        "\xe2\x80\x98", "\xe2\x80\x9c", "\xe2\x80\x9d", "\xe2\x80\x9e", "\x91", "\x93", "\x94"};
    for (size_t i = 0; i < COUNT_OF(quotes); i++)
        if (text_starts_with(text, quotes[i]))
            return true;
    return false;
}

const char *describe_stray_text(const char *word)
{
    static const struct {
        const char *text;
        const char *advice;
    } strays[] = {
        {"\xc2\xa0", "it holds a no-break space, as text from a web page may: type a plain blank"},
        {"\xe2\x80\x8b", "it holds a zero-width space, which cannot be seen: type the word again"},
        {BYTE_ORDER_MARK,
         "it holds a byte-order mark, as where two files were joined: delete that"},
        {"<<<<<<<", "this is a merge-conflict marker: finish the merge"},
        {"=======", "this is a merge-conflict marker: finish the merge"},
        {">>>>>>>", "this is a merge-conflict marker: finish the merge"},
    };
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        if (strstr(word, strays[i].text))
            return strays[i].advice;
    return NULL;
}

static struct place place_of(const char *name, const struct buffer *text, const char *position)
{
    return (struct place){name, 1 + count_newlines(text->bytes, position)};
}

static void drop_byte_order_mark(struct buffer *text)
{
    if (text_starts_with(buffer_text(text), BYTE_ORDER_MARK)) {
        text->length -= 3;
        memmove(text->bytes, text->bytes + 3, text->length);
    }
}

static void unify_line_ends(struct buffer *text)
{
    char *to = memchr(text->bytes, '\r', text->length);
    if (!to)
        return;
    const char *end = text->bytes + text->length;
    for (const char *from = to; from < end; from++) {
        if (*from != '\r')
            *to++ = *from;
        else if (from + 1 == end || from[1] != '\n')
            *to++ = '\n';
    }
    text->length = (size_t)(to - text->bytes);
}

/* Whether a comment may have begun since `start`, on the line of `end` or one continued there. */
static bool is_in_comment(const char *start, const char *end)
{
    bool starts_command = true;
    bool is_comment = false;
    for (const char *next = start; next < end; next++) {
        if (*next == '\\') {
            starts_command &= *++next == '\n';
        } else if (*next == '\n' || !is_space(*next)) {
            is_comment = *next != '\n' && (is_comment || (starts_command && *next == '#'));
            starts_command = strchr("\n;{", *next) != NULL;
        }
    }
    return is_comment;
}

/*
 * Blanks after a line's last backslash cannot be seen, so they move past the newline. Not in a
 * comment, which would then swallow the next line.
 */
static void mend_continuations(char *start)
{
    for (char *next = start; (next = strchr(next, '\\')) && next[1]; next += 2) {
        size_t blanks = strspn(next + 1, " \t");
        if (!blanks || next[1 + blanks] != '\n')
            continue;
        bool is_comment = is_in_comment(start, next);
        start = next + 2 + blanks;
        if (is_comment)
            continue;
        next[1] = '\n';
        memset(next + 2, ' ', blanks);
    }
}

static bool check_is_text(const char *name, struct buffer *text, struct diagnostics *diagnostics)
{
    const char *start = buffer_text(text);
    size_t clean = strlen(start);
    if (clean == text->length)
        return true;
    bool wide = text_starts_with(start, "\xff\xfe") || text_starts_with(start, "\xfe\xff") ||
                (clean < 2 && text->length > 3 && start[clean + 1] && !start[clean + 2]);
    if (wide) {
        report_error(diagnostics, ((struct place){name, 1}), "the file is in UTF-16");
        return report_hint(diagnostics, "save it as UTF-8, or use: iconv -f UTF-16 -t UTF-8");
    }
    report_error(diagnostics, place_of(name, text, start + clean), "the file holds a NUL byte");
    return report_hint(diagnostics, "it is damaged, or it is not a text file");
}

static bool check_is_merged(const char *name, struct buffer *text, struct diagnostics *diagnostics)
{
    const char *start = buffer_text(text);
    for (const char *mark = start; (mark = strchr(mark, '<')); mark++) {
        if ((mark == start || mark[-1] == '\n') && text_starts_with(mark, "<<<<<<< ") &&
            strstr(mark, "\n>>>>>>> ")) {
            report_error(diagnostics, place_of(name, text, mark),
                         "the file holds merge-conflict markers");
            return report_hint(diagnostics, "finish the merge: keep one side, drop the markers");
        }
    }
    return true;
}

/* DOS editors end a file with Ctrl-Z, and Tcl's `source` stops there. */
static void stop_at_ctrl_z(const char *name, struct buffer *text, struct diagnostics *diagnostics)
{
    const char *start = buffer_text(text);
    const char *mark = strchrnul(start, '\x1a');
    if (mark[strspn(mark, "\x1a \t\n")]) {
        report_warning(diagnostics, place_of(name, text, mark),
                       "a Ctrl-Z ends the file here, and the rest is not read");
        report_hint(diagnostics, "delete that character if the rest should count");
    }
    text->length = (size_t)(mark - start);
}

bool source_normalise(const char *name, struct buffer *text, struct diagnostics *diagnostics)
{
    if (!check_is_text(name, text, diagnostics))
        return false;
    drop_byte_order_mark(text);
    unify_line_ends(text);
    stop_at_ctrl_z(name, text, diagnostics);
    buffer_text(text);
    mend_continuations(text->bytes);
    return check_is_merged(name, text, diagnostics);
}

bool source_read_bytes(const char *path, const char *name, struct buffer *text,
                       struct diagnostics *diagnostics)
{
    if (file_read_at_most(path, text, (size_t)SOURCE_LIMIT_MIB << 20))
        return true;
    if (errno == EFBIG)
        return report_error(diagnostics, IN_FILE(name), "the file is over the limit of %d MiB",
                            SOURCE_LIMIT_MIB);
    return report_errno(diagnostics, "read the file", name);
}

bool source_read(const char *path, struct buffer *text, struct diagnostics *diagnostics)
{
    return source_read_bytes(path, path, text, diagnostics) &&
           source_normalise(path, text, diagnostics);
}

/* The kind of line end that a file has, going by its first line. */
static const char *source_line_end(const char *raw)
{
    const char *end = raw + strcspn(raw, "\r\n");
    return *end != '\r' ? "\n" : end[1] == '\n' ? "\r\n" : "\r";
}

const char *source_denormalise(struct arena *arena, const char *raw, const char *text)
{
    return text_concatenate(arena, text_starts_with(raw, BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "",
                            text_replace(arena, text, "\n", source_line_end(raw)),
                            strchrnul(raw, '\x1a'));
}

const char *source_separator(const char *text)
{
    if (!*text || text_ends_with(text, "\n"))
        return text_ends_with(text, "\\\n") ? "\n" : "";
    return text_ends_with(text, "\\") ? "\n\n" : "\n";
}

const char *source_append_lines(struct arena *arena, const char *raw, struct words lines)
{
    const char *line_end = source_line_end(raw), *tail = strchrnul(raw, '\x1a');
    const char *head = arena_copy_part(arena, raw, (size_t)(tail - raw));
    const char *added =
        text_concatenate(arena, source_separator(text_replace(arena, head, line_end, "\n")),
                         words_join(arena, lines, "\n"), "\n");
    return text_concatenate(arena, head, text_replace(arena, added, "\n", line_end), tail);
}

const char *skip_byte_order_mark(const char *text)
{
    return text + (text_starts_with(text, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0);
}

bool source_is_within(const char *path, const char *directory)
{
    char real[PATH_MAX], top[PATH_MAX];
    return realpath(path, real) && realpath(directory, top) && path_is_within(real, top) &&
           !strstr(real + strlen(top), "/.");
}

bool source_check_link(const char *path, const char *directory, struct diagnostics *diagnostics)
{
    char real[PATH_MAX];
    const char *suffix = strrchr(path, '.');
    /* Only a link at the path's end can change its suffix. */
    if (readlink(path, real, sizeof real) < 0 || !realpath(path, real) ||
        (suffix && text_ends_with(real, suffix)) || source_is_within(real, directory))
        return true;
    report_error(diagnostics, IN_FILE(path), "the link leads to %s, which may not be read", real);
    return report_hint(diagnostics, "if that is the right file, put a copy in place of the link");
}
