#include "builder/store/store_json.h"

#include "builder/store/store.h"

json_t *store_json_from_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    struct buffer hex = {0};
    for (; *text; text++)
        buffer_format(&hex, "%02x", (unsigned char)*text);
    value = json_pack("{s:s}", "hex", buffer_text(&hex));
    buffer_free(&hex);
    return value;
}

const char *store_json_to_text(struct arena *arena, const json_t *value)
{
    if (json_is_string(value))
        return arena_copy(arena, json_string_value(value));
    const char *hex = json_string_value(json_object_get(value, "hex"));
    if (!hex || strlen(hex) % 2)
        return NULL;
    char *text = arena_allocate(arena, strlen(hex) / 2 + 1);
    for (size_t i = 0; hex[2 * i]; i++)
        text[i] = (char)(16 * digit_value(hex[2 * i]) + digit_value(hex[2 * i + 1]));
    return text;
}

json_t *store_json_read(const char *path)
{
    struct buffer text = {0};
    json_t *document = file_is_regular(path) && file_read_at_most(path, &text, STORE_LARGEST_TEXT)
                           ? json_loadb(buffer_text(&text), text.length, 0, NULL)
                           : NULL;
    buffer_free(&text);
    if (json_integer_value(json_object_get(document, "version")) == STORE_JSON_VERSION)
        return document;
    json_decref(document);
    return NULL;
}

static int add_piece(const char *piece, size_t size, void *text)
{
    buffer_add_bytes(text, piece, size);
    return 0;
}

bool store_json_write(json_t *document, const char *path)
{
    struct buffer text = {0};
    json_dump_callback(document, add_piece, &text, JSON_COMPACT);
    json_decref(document);
    buffer_add_char(&text, '\n');
    bool written = store_write(path, buffer_span(&text));
    buffer_free(&text);
    return written;
}
