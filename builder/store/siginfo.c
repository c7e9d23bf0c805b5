#include "builder/store/siginfo.h"

#include "builder/store/store.h"
#include "builder/store/store_json.h"

static struct digest extend(const char *purpose, const char *start, struct input_set inputs)
{
    struct digest rest = input_set_digest(inputs);
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_text(&digester, purpose);
    digester_add_text(&digester, start);
    digester_add_text(&digester, rest.text);
    return digester_finish(&digester);
}

void siginfo_sign(struct siginfo *siginfo)
{
    siginfo->base_hash = extend("base", siginfo->task, siginfo->base);
    siginfo->signature =
        extend(siginfo->is_guess ? "guess" : "signature", siginfo->base_hash.text, siginfo->read);
}

static bool read_inputs(struct arena *arena, const json_t *array, struct input_set *inputs)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        const char *kind = store_json_to_text(arena, json_object_get(item, "kind"));
        const char *name = store_json_to_text(arena, json_object_get(item, "name"));
        const char *value = store_json_to_text(arena, json_object_get(item, "value"));
        if (!kind || !name || !value)
            return false;
        input_add(arena, inputs, kind, name, value);
    }
    return json_is_array(array);
}

bool siginfo_read(struct arena *arena, const char *path, struct siginfo *siginfo)
{
    json_t *document = store_json_read(path);
    *siginfo = (struct siginfo){
        .task = store_json_to_text(arena, json_object_get(document, "task")),
        .is_guess = json_is_true(json_object_get(document, "guess")),
    };
    const char *signature = store_json_to_text(arena, json_object_get(document, "signature"));
    bool is_whole = siginfo->task && signature &&
                    read_inputs(arena, json_object_get(document, "base"), &siginfo->base) &&
                    read_inputs(arena, json_object_get(document, "read"), &siginfo->read);
    json_decref(document);
    if (is_whole)
        siginfo_sign(siginfo);
    return is_whole && text_equal(signature, siginfo->signature.text);
}

static json_t *inputs_as_json(struct input_set inputs)
{
    json_t *array = json_array();
    FOR_EACH (input, inputs)
        json_array_append_new(array, json_pack("{s:s, s:o, s:o}", "kind", (*input)->kind, "name",
                                               store_json_from_text((*input)->name), "value",
                                               store_json_from_text((*input)->value)));
    return array;
}

bool siginfo_write(const struct siginfo *siginfo, const char *path)
{
    return store_json_write(
        json_pack("{s:i, s:o, s:s, s:s, s:b, s:o, s:o}", "version", STORE_JSON_VERSION, "task",
                  store_json_from_text(siginfo->task), "signature", siginfo->signature.text,
                  "base_hash", siginfo->base_hash.text, "guess", siginfo->is_guess, "base",
                  inputs_as_json(siginfo->base), "read", inputs_as_json(siginfo->read)),
        path);
}

static struct input_set all_inputs(struct arena *arena, const struct siginfo *siginfo)
{
    struct input_set all = {0};
    input_set_append(arena, &all, siginfo->base);
    input_set_append(arena, &all, siginfo->read);
    return all;
}

struct input_changes siginfo_compare(struct arena *arena, const struct siginfo *before,
                                     const struct siginfo *after)
{
    return input_set_compare(arena, all_inputs(arena, before), all_inputs(arena, after));
}
