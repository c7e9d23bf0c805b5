/* The files that a compiler says it has read. */
#include "builder/inputs/headers.h"

static bool ends_word(const char *text)
{
    return !*text || is_space(*text) || (text[0] == '\\' && (text[1] == '\n' || text[1] == '\r'));
}

static const char *take_word(const char *text, struct buffer *word)
{
    for (word->length = 0; !ends_word(text); text++) {
        text += (text[0] == '\\' && text[1] && strchr(" \t#", text[1])) ||
                (text[0] == '$' && text[1] == '$');
        buffer_add_char(word, *text);
    }
    return text;
}

void depfile_parse(struct state *state, const char *text, const char *directory,
                   struct files *files)
{
    struct buffer word = {0};
    for (bool after_colon = false; *text;) {
        if (!ends_word(text)) {
            text = take_word(text, &word);
            if (after_colon)
                vector_push(&state->arena, files,
                            file_seen_from(state, directory, buffer_text(&word)));
            after_colon = after_colon || text[-1] == ':';
        } else if (*text == '\\') {
            text += text[1] == '\r' && text[2] ? 3 : 2;
        } else {
            after_colon = after_colon && *text != '\n';
            text++;
        }
    }
    buffer_free(&word);
}

bool depfile_read(struct state *state, const char *path, const char *directory, struct files *files)
{
    struct buffer content = {0};
    bool was_read = file_read(path, &content);
    depfile_parse(state, buffer_text(&content), directory, files);
    buffer_free(&content);
    return was_read;
}
