/* Reading a backport's .conf file. */
#include "repository/backport/backport.h"

#include <strings.h>

#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

#define SOURCE_PREFIX "source-"

struct line {
    struct place place;
    const char *key;
    const char *value; /* what follows the colon; NULL if there is none */
};

struct lines {
    VECTOR_OF(struct line);
};

static bool find_file(struct backport *backport)
{
    struct directory_entries entries;
    struct words names = {0};
    if (!directory_list(backport->arena, backport->directory, &entries))
        return report_errno(backport->diagnostics, "read the backport", backport->directory);
    FOR_EACH (entry, entries)
        if (!entry->is_directory && entry->name[0] != '.' && text_ends_with(entry->name, ".conf"))
            vector_push(backport->arena, &names, entry->name);
    if (names.count != 1)
        return report_error(backport->diagnostics, IN_FILE(backport->directory),
                            "a backport has one *.conf file, but here %s%s",
                            names.count ? "are " : "is none",
                            words_join(backport->arena, names, " and "));
    backport->file = path_join(backport->arena, backport->directory, names.at[0]);
    return true;
}

static char *trimmed(struct arena *arena, const char *start, const char *end)
{
    while (start < end && is_space(*start))
        start++;
    while (end > start && is_space(end[-1]))
        end--;
    return arena_copy_part(arena, start, (size_t)(end - start));
}

/* A # inside a word starts no comment: a location may have one. */
static const char *comment_start(const char *start, const char *end)
{
    for (const char *at = start; at < end; at++)
        if (*at == '#' && (at == start || is_space(at[-1])))
            return at;
    return end;
}

static struct lines split_lines(const struct backport *backport, const char *text)
{
    struct arena *arena = backport->arena;
    struct lines lines = {0};
    for (unsigned number = 1; *text; number++) {
        const char *next = strchrnul(text, '\n');
        const char *end = comment_start(text, next);
        const char *colon = memchr(text, ':', (size_t)(end - text));
        struct line line = {{backport->file, number},
                            trimmed(arena, text, colon ? colon : end),
                            colon ? trimmed(arena, colon + 1, end) : NULL};
        if (*line.key || line.value)
            vector_push(arena, &lines, line);
        text = next + (*next == '\n');
    }
    return lines;
}

static struct words value_words(const struct backport *backport, const struct line *line)
{
    return words_split(backport->arena, text_replace(backport->arena, line->value, ",", " "));
}

static struct backport_tag *tag_named(const struct backport *backport, const char *name)
{
    FOR_EACH (tag, backport->tags)
        if (text_equal(tag->name, name) || words_contain(tag->aliases, name))
            return tag;
    return NULL;
}

static bool take_tag(struct backport *backport, const struct line *line)
{
    struct diagnostics *diagnostics = backport->diagnostics;
    struct words words = value_words(backport, line);
    const struct backport_tag *earlier = tag_named(backport, line->key);
    if (earlier)
        return report_error(diagnostics, line->place, "the tag %s is already listed, at line %u",
                            line->key, earlier->place.line);
    if (!words.count)
        return report_error(diagnostics, line->place, "the tag %s names no source", line->key);
    FOR_EACH (word, words)
        if (!path_stays_below(*word) || strstr(*word, "../"))
            return report_error(diagnostics, line->place, "`%s` leads out of the backport", *word);
    const char *prefix = text_starts_with(words.at[0], SOURCE_PREFIX) ? "" : SOURCE_PREFIX;
    struct backport_tag tag = {
        .name = line->key,
        .place = line->place,
        .source =
            path_tidy(backport->arena, arena_format(backport->arena, "%s%s", prefix, words.at[0])),
        .patches = {words.at + 1, words.count - 1, 0},
    };
    if (strchr(tag.source, '/'))
        return report_error(diagnostics, line->place, "`%s` is not a directory beside this file",
                            tag.source);
    vector_push(backport->arena, &backport->tags, tag);
    return true;
}

/* In any case, since otherwise `Alias:` would pass for a tag. */
static bool has_keyword(const struct line *line, const char *keyword)
{
    return strcasecmp(line->key, keyword) == 0;
}

static bool has_typographic_quote(const struct backport *backport, const struct line *line)
{
    bool has_names = line->value && !has_keyword(line, "driver-location");
    struct words words = has_names ? value_words(backport, line) : (struct words){0};
    FOR_EACH (word, words)
        if (starts_with_typographic_quote(*word))
            return true;
    return starts_with_typographic_quote(line->key);
}

static bool take_line(struct backport *backport, const struct line *line, struct lines *aliases)
{
    struct diagnostics *diagnostics = backport->diagnostics;
    if (has_typographic_quote(backport, line)) {
        report_error(diagnostics, line->place, "a word starts with a typographic quote");
        return report_hint(diagnostics, "names in this file take no quotes");
    }
    if (has_keyword(line, "ramFS")) {
        const char *answer = line->value && *line->value ? line->value : "yes";
        backport->is_for_boot_image = strcasecmp(answer, "yes") == 0;
        if (!backport->is_for_boot_image && strcasecmp(answer, "no") != 0)
            return report_error(diagnostics, line->place,
                                "`ramFS` stands alone, or takes yes or no, not `%s`", answer);
    } else if (!line->value || !*line->key || strpbrk(line->key, " \t")) {
        report_error(diagnostics, line->place, "this line is not understood");
        return report_hint(diagnostics, "write TAG: SOURCE PATCH..., alias: NEW OLD, "
                                        "driver-location: TEXT or ramFS");
    } else if (has_keyword(line, "driver-location")) {
        if (backport->location)
            return report_error(diagnostics, line->place, "there is a second driver-location");
        backport->location = line->value;
    } else if (has_keyword(line, "alias")) {
        vector_push(backport->arena, aliases, *line);
    } else {
        return take_tag(backport, line);
    }
    return true;
}

/* Backports in the field write the two words in either order. */
static bool take_alias(struct backport *backport, const struct line *line)
{
    struct words words = value_words(backport, line);
    if (words.count != 2)
        return report_error(backport->diagnostics, line->place,
                            "`alias` takes two words: a listed tag, and another name for it");
    struct backport_tag *first = tag_named(backport, words.at[0]);
    struct backport_tag *second = tag_named(backport, words.at[1]);
    if (!first == !second)
        return report_error(backport->diagnostics, line->place,
                            first ? "both %s and %s are listed already"
                                  : "neither %s nor %s is a listed tag",
                            words.at[0], words.at[1]);
    struct backport_tag *tag = first ? first : second;
    vector_push(backport->arena, &tag->aliases, words.at[first ? 1 : 0]);
    return true;
}

bool backport_read(struct backport *backport, struct arena *arena, const char *directory,
                   struct diagnostics *diagnostics)
{
    *backport =
        (struct backport){.arena = arena, .diagnostics = diagnostics, .directory = directory};
    struct buffer text = {0};
    bool fine = find_file(backport) && source_read(backport->file, &text, diagnostics);
    struct lines lines = split_lines(backport, fine ? buffer_text(&text) : "");
    buffer_free(&text);
    if (!fine)
        return false;
    struct lines aliases = {0};
    FOR_EACH (line, lines)
        fine &= take_line(backport, line, &aliases);
    FOR_EACH (alias, aliases)
        fine &= take_alias(backport, alias);
    if (!backport->location || !*backport->location)
        fine = report_error(diagnostics, IN_FILE(backport->file),
                            "it lacks `driver-location:`, with where the driver came from");
    if (fine && !backport->tags.count)
        return report_error(diagnostics, IN_FILE(backport->file), "it lists no tag");
    return fine;
}

const struct backport_tag *backport_find_tag(const struct backport *backport, const char *name)
{
    const struct backport_tag *found = tag_named(backport, name);
    if (found)
        return found;
    struct words names = {0};
    FOR_EACH (tag, backport->tags) {
        vector_push(backport->arena, &names, tag->name);
        FOR_EACH (alias, tag->aliases)
            vector_push(backport->arena, &names, *alias);
    }
    report_error(backport->diagnostics, IN_FILE(backport->file), "there is no tag %s", name);
    report_hint(backport->diagnostics, "these are: %s", words_join(backport->arena, names, " "));
    return NULL;
}
