#include "admin/report/json.h"

#include <stdio.h>

#include "support/buffer.h"

json_t *json_text(const char *bytes)
{
    if (!bytes)
        return json_null();
    struct buffer text = {0};
    buffer_add_as_utf8(&text, bytes);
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

void json_put_number(json_t *object, const char *key, int64_t number)
{
    json_object_set_new(object, key, json_integer(number));
}

void json_put_words(json_t *object, const char *key, struct words words)
{
    json_object_set_new(object, key, json_words(words));
}

void json_put_if_known(json_t *object, const char *key, const char *bytes)
{
    if (bytes && *bytes)
        json_put_text(object, key, bytes);
}

const char *json_get_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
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
