#include "builder/inputs/input.h"

#include <stdlib.h>

#include "support/table.h"

struct input *input_add(struct arena *arena, struct input_set *set, const char *kind,
                        const char *name, const char *value)
{
    struct input *input = arena_new(arena, struct input);
    *input = (struct input){.kind = kind, .name = name, .value = value};
    vector_push(arena, set, input);
    return input;
}

void input_set_append(struct arena *arena, struct input_set *set, struct input_set more)
{
    FOR_EACH (input, more)
        vector_push(arena, set, *input);
}

const char *input_set_find(struct input_set set, const char *kind, const char *name)
{
    FOR_EACH (input, set)
        if (text_equal((*input)->name, name) && text_equal((*input)->kind, kind))
            return (*input)->value;
    return NULL;
}

static int compare_inputs(const void *first, const void *second)
{
    const struct input *a = *(struct input *const *)first, *b = *(struct input *const *)second;
    int order = a == b ? 0 : strcmp(a->kind, b->kind);
    order = a == b || order ? order : strcmp(a->name, b->name);
    return a == b || order ? order : strcmp(a->value, b->value);
}

struct input_set input_set_sorted(struct arena *arena, struct input_set set)
{
    struct input_set sorted = {0};
    input_set_append(arena, &sorted, set);
    if (!sorted.count)
        return sorted;
    qsort(sorted.at, sorted.count, sizeof(struct input *), compare_inputs);
    size_t kept = 1;
    for (size_t i = 1; i < sorted.count; i++)
        if (compare_inputs(&sorted.at[i], &sorted.at[kept - 1]))
            sorted.at[kept++] = sorted.at[i];
    sorted.count = kept;
    return sorted;
}

bool input_sets_equal(struct input_set a, struct input_set b)
{
    for (size_t i = 0; i < a.count && i < b.count; i++)
        if (compare_inputs(&a.at[i], &b.at[i]) || text_equal(a.at[i]->value, VALUE_UNKNOWN))
            return false;
    return a.count == b.count;
}

struct digest input_set_digest(struct input_set set)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (input, set) {
        digester_add_text(&digester, (*input)->kind);
        digester_add_text(&digester, (*input)->name);
        digester_add_text(&digester, (*input)->value);
    }
    return digester_finish(&digester);
}

/* The change for this input, which is new if the input has not been met yet. */
static struct input_change *change_of(struct arena *arena, struct input_changes *all,
                                      struct table *known, const struct input *input)
{
    const char *key = text_concatenate(arena, input->kind, " ", input->name);
    struct input_change *change = table_get(known, key);
    if (!change) {
        change = &all->at[all->count++];
        *change = (struct input_change){input->kind, input->name, NULL, NULL};
        table_put(arena, known, key, change);
    }
    return change;
}

struct input_changes input_set_compare(struct arena *arena, struct input_set before,
                                       struct input_set after)
{
    struct input_changes all = {
        .at = arena_array(arena, struct input_change, before.count + after.count)};
    struct input_changes changes = {0};
    struct table known = {0};
    FOR_EACH (input, after)
        change_of(arena, &all, &known, *input)->after = (*input)->value;
    FOR_EACH (input, before)
        change_of(arena, &all, &known, *input)->before = (*input)->value;
    FOR_EACH (change, all)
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

/* A digest or a long text tells a reader nothing. */
static bool is_readable(const char *value)
{
    return !strchr(value, '\n') && strspn(value, "0123456789abcdef") != sizeof(struct digest) - 1;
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
        return value && is_readable(value) ? arena_format(arena, "%s (%s)", event, shown(value))
                                           : event;
    }
    if (text_equal(change->kind, "flags") || text_equal(change->kind, "recipe"))
        return command_change(arena, change);
    if (text_equal(before, VALUE_UNKNOWN))
        return "changed while it was read";
    if (text_equal(before, VALUE_ABSENT) || text_equal(after, VALUE_ABSENT))
        return text_equal(before, VALUE_ABSENT) ? "appeared" : "disappeared";
    if (!is_readable(before) || !is_readable(after) || text_equal(change->kind, "tool"))
        return "changed";
    return arena_format(arena, "changed from %s to %s", shown(before), shown(after));
}

const char *input_change_text(struct arena *arena, const struct input_change *change)
{
    return arena_format(arena, "%s %s %s", change->kind, change->name,
                        what_happened(arena, change));
}
