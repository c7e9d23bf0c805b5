#include "builder/store/siginfo.h"

#include "builder/store/store.h"
#include "builder/store/store_json.h"
#include "support/table.h"

struct digest task_inputs_digest(struct task_inputs inputs)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (input, inputs) {
        digester_add_text(&digester, input->kind);
        digester_add_text(&digester, input->name);
        digester_add_text(&digester, input->value);
    }
    return digester_finish(&digester);
}

static struct digest extend(const char *purpose, const char *start, struct task_inputs inputs)
{
    struct digest rest = task_inputs_digest(inputs);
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

static bool read_inputs(struct arena *arena, const json_t *array, struct task_inputs *inputs)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        struct task_input input = {store_json_to_text(arena, json_object_get(item, "kind")),
                                   store_json_to_text(arena, json_object_get(item, "name")),
                                   store_json_to_text(arena, json_object_get(item, "value"))};
        if (!input.kind || !input.name || !input.value)
            return false;
        vector_push(arena, inputs, input);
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

static json_t *inputs_as_json(struct task_inputs inputs)
{
    json_t *array = json_array();
    FOR_EACH (input, inputs)
        json_array_append_new(array, json_pack("{s:s, s:o, s:o}", "kind", input->kind, "name",
                                               store_json_from_text(input->name), "value",
                                               store_json_from_text(input->value)));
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

struct comparison {
    struct arena *arena;
    struct input_changes all;
    struct table positions;
};

/* The change for this input, which is new if the input has not been met yet. */
static struct input_change *change_of(struct comparison *comparison, const struct task_input *input)
{
    const char *key = arena_format(comparison->arena, "%s %s", input->kind, input->name);
    struct input_change *change = table_get(&comparison->positions, key);
    if (!change) {
        change = &comparison->all.at[comparison->all.count++];
        *change = (struct input_change){input->kind, input->name, NULL, NULL};
        table_put(comparison->arena, &comparison->positions, key, change);
    }
    return change;
}

struct input_changes siginfo_compare(struct arena *arena, const struct siginfo *before,
                                     const struct siginfo *after)
{
    struct comparison comparison = {.arena = arena};
    size_t most = before->base.count + before->read.count + after->base.count + after->read.count;
    comparison.all.at = arena_array(arena, struct input_change, most);
    FOR_EACH (input, after->base)
        change_of(&comparison, input)->after = input->value;
    FOR_EACH (input, before->base)
        change_of(&comparison, input)->before = input->value;
    FOR_EACH (input, after->read)
        change_of(&comparison, input)->after = input->value;
    FOR_EACH (input, before->read)
        change_of(&comparison, input)->before = input->value;
    struct input_changes changes = {0};
    FOR_EACH (change, comparison.all)
        if (!change->before || !change->after || !text_equal(change->before, change->after))
            vector_push(arena, &changes, *change);
    return changes;
}

/* The words of one text that the other lacks. */
static const char *words_only_in(struct arena *arena, const char *text, const char *other)
{
    struct words own = words_split(arena, text), others = words_split(arena, other), only = {0};
    FOR_EACH (word, own)
        if (!words_contain(others, *word))
            vector_push(arena, &only, *word);
    return words_join(arena, only, " ");
}

/* Commands are long, and mostly stay the same. */
static const char *command_change(struct arena *arena, const struct input_change *change)
{
    const char *lost = words_only_in(arena, change->before, change->after);
    const char *gained = words_only_in(arena, change->after, change->before);
    if (*lost && *gained)
        return arena_format(arena, "changed from %s to %s", lost, gained);
    if (*lost || *gained)
        return arena_format(arena, "%s %s%s", *lost ? "lost" : "gained", lost, gained);
    return "changed";
}

static const char *shown(const char *value)
{
    return *value ? value : "\"\"";
}

static const char *what_happened(struct arena *arena, const struct input_change *change)
{
    const char *before = change->before, *after = change->after;
    if (!before || !after) {
        const char *value = before ? before : after;
        const char *event = before ? "is no longer an input" : "is a new input";
        return !value || store_is_hash(value) || strchr(value, '\n')
                   ? event
                   : arena_format(arena, "%s (%s)", event, shown(value));
    }
    if (text_equal(change->kind, "flags") || text_equal(change->kind, "recipe"))
        return command_change(arena, change);
    if (text_equal(change->kind, "file") && text_equal(before, "absent"))
        return "appeared";
    if (text_equal(change->kind, "file") && text_equal(after, "absent"))
        return "disappeared";
    if (store_is_hash(before) || store_is_hash(after) || strchr(before, '\n') ||
        strchr(after, '\n'))
        return "changed";
    return arena_format(arena, "changed from %s to %s", shown(before), shown(after));
}

const char *input_change_text(struct arena *arena, const struct input_change *change)
{
    return arena_format(arena, "%s %s %s", change->kind, change->name,
                        what_happened(arena, change));
}
