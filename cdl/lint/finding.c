#include "cdl/lint/finding.h"

#include "support/source.h"
#include "support/tcl/script.h"

enum { LONGEST_COMMAND = 200 }; /* in lines: where the search for a word gives up */

const char *lint_kind_name(enum lint_kind kind)
{
    static const char *const names[LINT_KINDS] = {
        [LINT_CDL_ERROR] = "cdl-error",
        [LINT_META_ERROR] = "meta-error",
        [LINT_UNDEFINED_NAME] = "undefined-name",
        [LINT_DEFINED_TWICE] = "defined-twice",
        [LINT_NOT_AN_INTERFACE] = "not-an-interface",
        [LINT_MISNAMED_OPTION] = "misnamed-option",
        [LINT_HARDWARE_MISMATCH] = "hardware-mismatch",
        [LINT_NEVER_SETTLES] = "never-settles",
        [LINT_MISSING_FLAVOR] = "missing-flavor",
        [LINT_ILLEGAL_DEFAULT] = "illegal-default",
        [LINT_EMPTY_RANGE] = "empty-range",
        [LINT_NEVER_TRUE] = "never-true",
        [LINT_ILLEGAL_COMPARISON] = "illegal-comparison",
        [LINT_MISSING_SOURCE] = "missing-source",
        [LINT_MISSING_HEADER] = "missing-header",
        [LINT_MISSING_TEST] = "missing-test",
        [LINT_MISSING_LAYOUT] = "missing-layout",
        [LINT_MISSING_DOC] = "missing-doc",
        [LINT_HEADER_CLASH] = "header-clash",
        [LINT_ABI] = "abi",
        [LINT_LICENSE] = "license",
        [LINT_BAD_RENAME] = "bad-rename",
    };
    return names[kind];
}

const struct words *lint_file_lines(struct table *files, const char *path, struct arena *arena)
{
    struct words *lines = table_get(files, path);
    if (lines)
        return lines;
    lines = arena_new(arena, struct words);
    struct buffer text = {0};
    if (source_read(path, &text, &(struct diagnostics){0}))
        *lines = words_split_at(arena, buffer_text(&text), '\n');
    buffer_free(&text);
    table_put(arena, files, path, lines);
    return lines;
}

static const char *find_word(const char *line, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = line; length && (at = strstr(at, word)); at++)
        if ((at == line || !is_name_character(at[-1])) && !is_name_character(at[length]))
            return at;
    return NULL;
}

static unsigned column_of(const char *line, const char *position)
{
    unsigned column = 1;
    for (const char *at = line; at < position; column++) {
        size_t length = utf8_sequence_length((const unsigned char *)at);
        at += length ? length : 1;
    }
    return column;
}

static bool move_to_word(struct lint_finding *finding, const struct words *lines)
{
    struct buffer command = {0};
    const char *found = NULL;
    size_t first = finding->place.line - 1;
    for (size_t i = first; !found && i < lines->count && i < first + LONGEST_COMMAND; i++) {
        if (i > first && script_is_complete(buffer_text(&command)))
            break;
        buffer_add_all(&command, lines->at[i], "\n");
        if ((found = find_word(lines->at[i], finding->word))) {
            finding->place.line = (unsigned)i + 1;
            finding->column = column_of(lines->at[i], found);
        }
    }
    buffer_free(&command);
    return found != NULL;
}

void lint_findings_locate(struct lint_findings findings, struct arena *arena)
{
    struct table files = {0};
    FOR_EACH (finding, findings) {
        struct place place = finding->place;
        const struct words *lines = place.line ? lint_file_lines(&files, place.file, arena) : NULL;
        bool has_line = lines && place.line <= lines->count;
        if (has_line && finding->word && move_to_word(finding, lines))
            continue;
        finding->word = finding->replacement = NULL;
        finding->column =
            has_line ? 1 + (unsigned)strspn(lines->at[place.line - 1], " \t") : place.line > 0;
    }
}
