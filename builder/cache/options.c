/*
 * Options as inputs. The preprocessor looks a macro up only by its name, so a #define in a
 * configuration header cannot matter unless the task's files can spell that name, perhaps by
 * pasting tokens together. Such lines are left out, and the rest of the header counts as it is.
 */
#include "builder/cache/lexicon.h"
#include "builder/cache/task.h"

#define DEFINE "#define "
#define GUARD "CYGONCE_PKGCONF_"

struct header_line {
    const char *text;
    const char *name;   /* NULL unless the line is one whole #define */
    const char *option; /* for `#define X_RAM` after `#define X RAM`, this is X */
    const struct lexicon *lexicon;
    unsigned vocabulary; /* the last that could spell the name */
};

/* With no lines, the file counts as a whole. */
struct option_header {
    VECTOR(struct header_line) lines;
    const struct lexicon *rest;
};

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
        text_equal(name, arena_format(arena, "%s_%s", before->name, value_of(before))))
        line->option = before->name;
}

static bool split_header(struct cache *cache, char *text, struct option_header *header)
{
    struct buffer rest = {0};
    bool in_comment = false, is_continuation = false, can_split = true;
    while (text && can_split) {
        struct header_line line = {.text = strsep(&text, "\n")};
        if (!in_comment && !is_continuation && !is_continued(line.text) &&
            text_starts_with(line.text, DEFINE))
            name_line(cache->arena, &line,
                      header->lines.count ? &header->lines.at[header->lines.count - 1] : NULL);
        can_split = is_silent(line.text, &in_comment, is_continuation);
        is_continuation = is_continued(line.text);
        if (!line.name)
            buffer_add_all(&rest, line.text, "\n");
        vector_push(cache->arena, &header->lines, line);
    }
    header->rest = lexicon_of_text(cache, buffer_text(&rest));
    buffer_free(&rest);
    return can_split;
}

/* NULL unless it is a configuration header that can be taken line by line. */
static struct option_header *header_of(struct cache *cache, struct known_file *file)
{
    if (!text_starts_with(file->name, NAME_OF_PREFIX "/include/pkgconf/"))
        return NULL;
    if (!file->options) {
        struct buffer content = {0};
        bool was_read = file_content(cache, file, &content);
        size_t length = content.length;
        char *text = buffer_finish(&content, cache->arena);
        file->options = arena_new(cache->arena, struct option_header);
        if (!was_read || strlen(text) != length || !strstr(text, CONFIGURATION_HEADER_NOTICE) ||
            !split_header(cache, text, file->options))
            file->options->lines.count = 0;
    }
    return file->options->lines.count ? file->options : NULL;
}

/* False if that cannot be known, so that every option counts. */
static bool gather_vocabulary(struct cache *cache, const struct task *task,
                              struct known_files files)
{
    vocabulary_clear(cache);
    FOR_EACH (flag, task->flags)
        if (text_starts_with(*flag, "-D") || text_starts_with(*flag, "-U") || **flag != '-')
            vocabulary_add(cache, lexicon_of_text(cache, *flag + (**flag == '-' ? 2 : 0)));
    FOR_EACH (file, files) {
        const struct option_header *header = header_of(cache, *file);
        const struct lexicon *lexicon = header ? header->rest : lexicon_of_file(cache, *file);
        if (lexicon->directives.is_obscure)
            return false;
        vocabulary_add(cache, lexicon);
    }
    return true;
}

/* True if it has found any. Their values may name further options. */
static bool mark_spelled_lines(struct cache *cache, struct option_header *header)
{
    bool has_found = false;
    FOR_EACH (line, header->lines) {
        if (!line->name || line->vocabulary == cache->vocabulary ||
            !vocabulary_can_spell(cache, line->name))
            continue;
        if (!line->lexicon)
            line->lexicon = lexicon_of_text(cache, value_of(line));
        vocabulary_add(cache, line->lexicon);
        line->vocabulary = cache->vocabulary;
        has_found = true;
    }
    return has_found;
}

static void mark_all_spelled_lines(struct cache *cache, struct known_files files)
{
    for (bool has_found = true; has_found;) {
        has_found = false;
        FOR_EACH (file, files)
            if (header_of(cache, *file))
                has_found |= mark_spelled_lines(cache, (*file)->options);
    }
}

/* Adds a header's options. Returns the digest of the rest, and of where in that they stand. */
static const char *add_options(struct cache *cache, const struct task *task,
                               struct task_inputs *inputs, const struct option_header *header,
                               bool with_every_option)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (line, header->lines) {
        if (!line->name) {
            digester_add_words(&digester, WORDS("text", line->text));
            continue;
        }
        if ((!with_every_option && line->vocabulary != cache->vocabulary) ||
            task_excludes(cache, task, "option", line->option))
            continue;
        /* A second line says nothing new if the first counts too. */
        bool repeats = line->option != line->name &&
                       (with_every_option || line[-1].vocabulary == cache->vocabulary);
        digester_add_words(
            &digester, WORDS(repeats ? "value of" : "option", repeats ? line->option : line->name));
        if (!repeats)
            vector_push(cache->arena, inputs,
                        (struct task_input){"option", line->name, value_of(line)});
    }
    return arena_copy(cache->arena, digester_finish(&digester).text);
}

void add_files(struct cache *cache, const struct task *task, struct task_inputs *inputs,
               struct known_files files, bool with_every_option)
{
    with_every_option = with_every_option || !gather_vocabulary(cache, task, files);
    if (!with_every_option)
        mark_all_spelled_lines(cache, files);
    FOR_EACH (each, files) {
        struct known_file *file = *each;
        if (task_excludes(cache, task, "file", file->path))
            continue;
        const struct option_header *header = header_of(cache, file);
        const char *value = header ? add_options(cache, task, inputs, header, with_every_option)
                                   : file_value(cache, file);
        vector_push(cache->arena, inputs, (struct task_input){"file", file->name, value});
    }
}
