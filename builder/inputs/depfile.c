#include "builder/inputs/depfile.h"

#include "support/files.h"
#include "support/path.h"

const char *path_seen_from(struct arena *arena, const char *directory, const char *name)
{
    return path_tidy(arena, path_from(arena, directory, name));
}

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

bool depfile_read(struct arena *arena, const char *path, const char *directory, struct words *files)
{
    struct buffer content = {0}, word = {0};
    bool was_read = file_read(path, &content);
    bool after_colon = false;
    for (const char *text = buffer_text(&content); *text;) {
        if (!ends_word(text)) {
            text = take_word(text, &word);
            if (after_colon)
                vector_push(arena, files, path_seen_from(arena, directory, buffer_text(&word)));
            after_colon = after_colon || text[-1] == ':';
        } else if (*text == '\\') {
            text += text[1] == '\r' && text[2] ? 3 : 2;
        } else {
            after_colon = after_colon && *text != '\n';
            text++;
        }
    }
    buffer_free(&content);
    buffer_free(&word);
    return was_read;
}
