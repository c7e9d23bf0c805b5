/* The quick test: could any tokens that the source sees be pasted into a changed macro's name? */
#include "builder/inputs/reach.h"

#include "support/files.h"

struct comparison {
    struct arena *arena;
    struct words names;  /* of the macros that changed */
    bool letters[256];   /* those that occur in the names */
    struct table tokens; /* of those letters alone */
    struct words kept;   /* the headers' lines that did not change */
};

/* The lines after a header's notice. None if it is unreadable or has lost the notice. */
static struct words read_body(struct arena *arena, const char *path)
{
    struct buffer content = {0};
    file_read(path, &content);
    char *text = strstr(buffer_finish(&content, arena), CONFIGURATION_HEADER_NOTICE " */");
    struct words lines = {0};
    if (text)
        text += strlen(CONFIGURATION_HEADER_NOTICE " */");
    while (text)
        vector_push(arena, &lines, strsep(&text, "\n"));
    return lines;
}

/* Whether it is a whole directive or comment, so that it yields no text, wherever it stands. */
static bool stands_alone(const char *line)
{
    line += strspn(line, " \t");
    const char *comment = strstr(line, "/*");
    const char *end = comment ? strstr(comment + 2, "*/") : NULL;
    if (text_ends_with(line, "\\") || (comment && (!end || end[2])))
        return false;
    return !*line || *line == '#' || line == comment || text_starts_with(line, "//");
}

/* Sorts lines into those that `other` has too, and definitions. False if one is neither. */
static bool split_lines(struct comparison *comparison, struct words lines, struct words other,
                        struct words *common)
{
    struct table in_other = {0};
    FOR_EACH (line, other)
        table_add(comparison->arena, &in_other, *line);
    FOR_EACH (line, lines) {
        if (!stands_alone(*line))
            return false;
        if (table_get(&in_other, *line)) {
            vector_push(comparison->arena, common, *line);
            continue;
        }
        const char *name = text_starts_with(*line, "#define ") ? *line + strlen("#define ") : "";
        size_t length = 0;
        for (; is_name_character(name[length]); length++)
            comparison->letters[(unsigned char)name[length]] = true;
        if (!length)
            return false;
        vector_push(comparison->arena, &comparison->names,
                    arena_copy_part(comparison->arena, name, length));
    }
    return lines.count > 0;
}

/* False unless the two differ in definitions alone. */
static bool compare_header(struct comparison *comparison, const char *before, const char *now)
{
    struct arena *arena = comparison->arena;
    struct words old = read_body(arena, before), new = read_body(arena, now);
    struct words old_rest = {0}, new_rest = {0};
    if (!split_lines(comparison, old, new, &old_rest) ||
        !split_lines(comparison, new, old, &new_rest))
        return false;
    const char *rest = words_join(arena, new_rest, "\n");
    vector_push(arena, &comparison->kept, rest);
    return text_equal(words_join(arena, old_rest, "\n"), rest);
}

/* Comments and strings are searched too. That can only cause needless doubt. */
static void add_tokens(struct comparison *comparison, struct span text)
{
    const char *end = text.at + text.length;
    for (const char *next = text.at; next < end; next++) {
        const char *start = next;
        while (next < end && comparison->letters[(unsigned char)*next])
            next++;
        struct span token = {start, (size_t)(next - start)};
        while (next < end && is_name_character(*next))
            next++;
        if (token.length && next == start + token.length &&
            !table_get_span(&comparison->tokens, token))
            table_add(comparison->arena, &comparison->tokens,
                      arena_copy_part(comparison->arena, token.at, token.length));
        if (next == end)
            return;
    }
}

static bool add_tokens_of_inputs(struct comparison *comparison, const struct record *record,
                                 struct changed_headers changed)
{
    FOR_EACH (lines, comparison->kept)
        add_tokens(comparison, span_of(*lines));
    struct buffer content = {0};
    bool readable = true;
    size_t next_changed = 0;
    FOR_EACH (input, record->inputs) {
        if (next_changed < changed.count && input == changed.at[next_changed]) {
            next_changed++;
        } else if (!text_equal(input->stamp, STAMP_ABSENT)) {
            content.length = 0;
            readable = readable && file_read(input->path, &content);
            add_tokens(comparison, buffer_span(&content));
        }
    }
    buffer_free(&content);
    return readable;
}

/* Digits need no token of their own: __LINE__ and its like can supply any. */
bool name_can_be_pasted(const char *name, token_test *is_token, const void *data)
{
    bool reached[256] = {true};
    size_t length = strlen(name);
    if (length >= COUNT_OF(reached))
        return true;
    for (size_t start = 0; start < length; start++)
        for (size_t end = start + 1; reached[start] && end <= length; end++)
            if ((end == start + 1 && is_digit(name[start])) ||
                is_token(data, (struct span){name + start, end - start}))
                reached[end] = true;
    return reached[length];
}

static bool is_in_table(const void *table, struct span token)
{
    return table_get_span(table, token) != NULL;
}

bool command_records_macros(struct words command)
{
    FOR_EACH (word, command)
        if ((text_starts_with(*word, "-g") && text_ends_with(*word, "3")) ||
            text_equal(*word, "-fdebug-macro"))
            return true;
    return false;
}

bool change_may_be_named(struct job *job, const struct record *record,
                         struct changed_headers changed, struct words command)
{
    struct comparison comparison = {.arena = &job->arena};
    if (command_records_macros(command))
        return true;
    FOR_EACH (header, changed)
        if (!compare_header(&comparison, snapshot_find(job, *header), (*header)->path))
            return true;
    FOR_EACH (word, command) {
        if (**word == '@') /* further options, in a file */
            return true;
        add_tokens(&comparison, span_of(*word));
        for (const char *define = *word; (define = strstr(define, "-D")); define += 2)
            add_tokens(&comparison, span_of(define + 2));
    }
    if (!add_tokens_of_inputs(&comparison, record, changed))
        return true;
    FOR_EACH (name, comparison.names)
        if (name_can_be_pasted(*name, is_in_table, &comparison.tokens))
            return true;
    return false;
}
