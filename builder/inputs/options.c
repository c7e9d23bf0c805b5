#include "builder/inputs/options.h"

#include "builder/inputs/directives.h"
#include "builder/inputs/flags.h"
#include "support/path.h"
#include "support/process.h"

#define DEFINE "#define "
#define GUARD "CYGONCE_PKGCONF_"

struct header_line {
    const char *text;
    const char *name;   /* NULL unless the line is one whole #define */
    const char *option; /* for `#define X_RAM` after `#define X RAM`, this is X */
};

/* With no lines, the file counts as a whole. */
struct option_header {
    VECTOR(struct header_line) lines;
    const struct source_scan *rest; /* all but the names that those lines define */
};

static bool is_in_pkgconf(const struct state *state, const char *path)
{
    return text_starts_with(path, state->prefix) &&
           text_starts_with(path + strlen(state->prefix), "/include/pkgconf/");
}

const char *snapshot_find(struct state *state, const struct input *input)
{
    if (!input->file || !is_in_pkgconf(state, input->name))
        return NULL;
    struct file *snapshot =
        file_at(state, path_join(&state->arena, SNAPSHOT_DIRECTORY, input->value));
    return text_equal(file_value(state, snapshot), input->value) && snapshot->type == FILE_REGULAR
               ? snapshot->path
               : NULL;
}

/* A failure only means that a later change recompiles more. */
void snapshot_keep(struct state *state, struct file *file)
{
    if (!is_in_pkgconf(state, file->path) || file_look(state, file) != FILE_REGULAR)
        return;
    const char *digest = file_value(state, file);
    if (!table_add(&state->arena, &state->memos, digest))
        return;
    struct buffer content = {0};
    if (file_content(state, file, &content) &&
        strstr(buffer_text(&content), CONFIGURATION_HEADER_NOTICE) &&
        directory_make(SNAPSHOT_DIRECTORY))
        file_replace(path_join(&state->arena, SNAPSHOT_DIRECTORY, digest), buffer_span(&content),
                     REGENERABLE);
    buffer_free(&content);
}

static bool is_blank(const char *text)
{
    return !text[strspn(text, " \t")];
}

/* Whether the line yields no text, whose line number would reach the debug information. */
static bool is_silent(const char *line, bool *in_comment, bool is_continuation)
{
    line += strspn(line, " \t");
    const char *comment = *in_comment ? line : strstr(line, "/*");
    const char *end = comment ? strstr(comment + (*in_comment ? 0 : 2), "*/") : NULL;
    *in_comment = comment && !end;
    if (strstr(line, "__LINE__") || strstr(line, "?\?") || strchr(line, '\r') ||
        (end && !is_blank(end + 2)) || (*in_comment && (line != comment || is_continuation)) ||
        (comment && text_ends_with(line, "\\")))
        return false;
    return is_continuation || !*line || *line == '#' || line == comment ||
           text_starts_with(line, "//");
}

static bool is_continued(const char *line)
{
    const char *backslash = strrchr(line, '\\');
    return backslash && is_blank(backslash + 1);
}

static const char *value_of(const struct header_line *line)
{
    const char *value = line->text + strlen(DEFINE) + strlen(line->name);
    return value + (*value == ' ');
}

static void name_line(struct arena *arena, struct header_line *line,
                      const struct header_line *before)
{
    const char *name = line->text + strlen(DEFINE);
    size_t length = 0;
    while (is_name_character(name[length]))
        length++;
    if (!length || (name[length] && !is_space(name[length])) || text_starts_with(name, GUARD))
        return;
    line->option = line->name = arena_copy_part(arena, name, length);
    if (before && before->name && !name[length] &&
        text_equal(name, text_concatenate(arena, before->name, "_", value_of(before))))
        line->option = before->name;
}

static bool split_header(struct state *state, char *text, struct option_header *header)
{
    struct buffer rest = {0};
    bool in_comment = false, is_continuation = false, can_split = true;
    while (text && can_split) {
        struct header_line line = {.text = strsep(&text, "\n")};
        if (!in_comment && !is_continuation && !is_continued(line.text) &&
            text_starts_with(line.text, DEFINE))
            name_line(&state->arena, &line,
                      header->lines.count ? &header->lines.at[header->lines.count - 1] : NULL);
        can_split = is_silent(line.text, &in_comment, is_continuation);
        is_continuation = is_continued(line.text);
        buffer_add_all(&rest, line.name ? value_of(&line) : line.text, "\n");
        vector_push(&state->arena, &header->lines, line);
    }
    header->rest = scan_text(state, buffer_text(&rest));
    buffer_free(&rest);
    return can_split;
}

/* NULL unless it is a configuration header, or a snapshot, that can be taken line by line. */
static const struct option_header *header_of(struct state *state, struct file *file)
{
    if (!is_in_pkgconf(state, file->path) && !text_starts_with(file->path, SNAPSHOT_DIRECTORY))
        return NULL;
    file_look(state, file);
    if (!file->options) {
        struct buffer content = {0};
        bool was_read = file_content(state, file, &content);
        struct span text = buffer_finish_span(&content, &state->arena);
        file->options = arena_new(&state->arena, struct option_header);
        if (!was_read || strlen(text.at) != text.length ||
            !strstr(text.at, CONFIGURATION_HEADER_NOTICE) ||
            !split_header(state, (char *)text.at, file->options))
            file->options->lines.count = 0;
    }
    return file->options->lines.count ? file->options : NULL;
}

static void add_to_set(struct identifier_set *set, const struct source_scan *scan)
{
    set->has_everything |= scan->is_obscure;
    FOR_EACH (identifier, scan->identifiers)
        (*identifier)->set = set->number;
}

struct identifier_set identifier_set_of(struct state *state, struct files files, struct words flags)
{
    struct identifier_set set = {state, ++state->mark, flags_expose_every_option(flags)};
    add_to_set(&set, scan_flags(state, flags));
    FOR_EACH (file, files) {
        if (set.has_everything || file_look(state, *file) != FILE_REGULAR)
            continue;
        const struct option_header *header = header_of(state, *file);
        add_to_set(&set, header ? header->rest : scan_file(state, *file));
    }
    return set;
}

static bool has_identifier(struct identifier_set set, const char *start, size_t length)
{
    const struct identifier *identifier =
        table_get_span(&set.state->identifiers, (struct span){start, length});
    return identifier && identifier->set == set.number;
}

/* Digits need no token of their own: __LINE__ and its like can supply any. */
static bool can_spell(struct identifier_set set, const char *name)
{
    bool reached[256] = {true};
    size_t length = strlen(name);
    if (set.has_everything || length >= COUNT_OF(reached) || has_identifier(set, name, length))
        return true;
    for (size_t start = 0; start < length; start++)
        for (size_t end = start + 1; reached[start] && end <= length; end++)
            reached[end] = reached[end] || (end == start + 1 && is_digit(name[start])) ||
                           has_identifier(set, name + start, end - start);
    return reached[length];
}

const char *options_add(struct identifier_set set, struct file *file, struct words excluded,
                        struct input_set *inputs)
{
    const struct option_header *header = header_of(set.state, file);
    if (!header)
        return NULL;
    struct digester digester = digester_start(DIGEST_SHA256);
    const char *last_added = NULL;
    FOR_EACH (line, header->lines) {
        if (!line->name) {
            digester_add_words(&digester, WORDS("text", line->text));
        } else if (words_contain(excluded, line->option) || !can_spell(set, line->name)) {
            continue;
        } else if (line->option == last_added) {
            /* A second line says nothing that the option's value does not. */
            digester_add_words(&digester, WORDS("value of", line->option));
        } else {
            digester_add_words(&digester, WORDS("option", line->name));
            input_add(&set.state->arena, inputs, "option", line->name, value_of(line));
            last_added = line->name;
        }
    }
    return arena_copy(&set.state->arena, digester_finish(&digester).text);
}

static void add_header(struct identifier_set set, struct file *file, const char *name,
                       struct input_set *inputs)
{
    const char *rest = options_add(set, file, (struct words){0}, inputs);
    input_add(&set.state->arena, inputs, "file", name, rest ? rest : VALUE_UNKNOWN);
}

static struct files files_read(struct arena *arena, struct input_set reads)
{
    struct files files = {0};
    FOR_EACH (input, reads)
        if ((*input)->file && !text_equal((*input)->value, VALUE_ABSENT))
            vector_push(arena, &files, (*input)->file);
    return files;
}

bool options_can_be_named(struct state *state, struct input_set reads, struct words flags,
                          struct words macros)
{
    struct identifier_set set = identifier_set_of(state, files_read(&state->arena, reads), flags);
    FOR_EACH (macro, macros)
        if (can_spell(set, *macro))
            return true;
    return input_set_find(reads, "note", NOTE_EMBEDS) != NULL;
}

const char *options_changed(struct state *state, struct input_set reads, struct words flags,
                            struct input_set changed_headers)
{
    struct arena *arena = &state->arena;
    struct files files = files_read(arena, reads), snapshots = {0};
    FOR_EACH (header, changed_headers) {
        vector_push(arena, &snapshots, file_at(state, snapshot_find(state, *header)));
        vector_push(arena, &files, snapshots.at[snapshots.count - 1]);
    }
    struct identifier_set set = identifier_set_of(state, files, flags);
    struct input_set before = {0}, now = {0};
    for (size_t i = 0; i < snapshots.count; i++) {
        add_header(set, snapshots.at[i], changed_headers.at[i]->name, &before);
        add_header(set, changed_headers.at[i]->file, changed_headers.at[i]->name, &now);
    }
    /* The assembler can read a configuration header as it reads any other file. */
    if (input_sets_equal(before, now) && !set.has_everything &&
        !input_set_find(reads, "note", NOTE_EMBEDS))
        return NULL;
    struct input_changes changes = input_set_compare(arena, before, now);
    return changes.count ? input_change_text(arena, changes.at)
                         : arena_format(arena, "file %s changed", changed_headers.at[0]->name);
}
