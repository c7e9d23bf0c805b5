#include "admin/report/json.h"

#include <stdio.h>

#include "support/buffer.h"

size_t utf8_sequence_length(const unsigned char *at)
{
    if (*at < 0x80)
        return 1;
    if (*at < 0xc2 || *at > 0xf4)
        return 0;
    /* Overlong forms, surrogates and numbers past Unicode all show in the second byte. */
    unsigned lowest = *at == 0xe0 ? 0xa0 : *at == 0xf0 ? 0x90 : 0x80;
    unsigned highest = *at == 0xed ? 0x9f : *at == 0xf4 ? 0x8f : 0xbf;
    if (at[1] < lowest || at[1] > highest)
        return 0;
    size_t length = *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((at[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

json_t *json_text(const char *bytes)
{
    if (!bytes)
        return json_null();
    struct buffer text = {0};
    for (const unsigned char *at = (const unsigned char *)bytes; *at;) {
        size_t length = utf8_sequence_length(at);
        if (length) {
            buffer_add_bytes(&text, at, length);
            at += length;
        } else {
            buffer_add_char(&text, (char)(0xc0 | *at >> 6));
            buffer_add_char(&text, (char)(*at++ & 0xbf));
        }
    }
    json_t *string = must_have_memory(json_string(buffer_text(&text)));
    buffer_free(&text);
    return string;
}

json_t *json_words(struct words words)
{
    json_t *array = json_array();
    FOR_EACH (word, words)
        json_array_append_new(array, json_text(*word));
    return array;
}

void json_put_text(json_t *object, const char *key, const char *bytes)
{
    json_object_set_new(object, key, json_text(bytes));
}

void json_put_place(json_t *object, struct place place)
{
    json_put_text(object, "file", place.file);
    json_object_set_new(object, "line", place.line ? json_integer(place.line) : json_null());
}

void json_put_bool(json_t *object, const char *key, bool truth)
{
    json_object_set_new(object, key, json_boolean(truth));
}

json_t *json_put_array(json_t *object, const char *key)
{
    json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

json_t *json_add_object(json_t *array)
{
    json_array_append_new(array, json_object());
    return json_array_get(array, json_array_size(array) - 1);
}

void json_print(json_t *document)
{
    /* A failed write shows in the stream's state, which is checked on exit. */
    (void)json_dumpf(document, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(document);
}
