#include "cdl/config/word_edits.h"

#include "cdl/config/engine.h"

static const char *find_phrase(const char *text, const char *phrase)
{
    size_t length = strlen(phrase);
    for (const char *at = text; (at = strstr(at, phrase)); at++)
        if ((at == text || is_space(at[-1])) && (!at[length] || is_space(at[length])))
            return at;
    return NULL;
}

bool text_has_phrase(const char *text, const char *phrase)
{
    return find_phrase(text, phrase) != NULL;
}

static const char *with_phrase(struct arena *arena, const char *text, const char *phrase)
{
    /* An option without a default holds 0, which is not a word to keep. */
    if (!*text || text_equal(text, "0"))
        return phrase;
    if (find_phrase(text, phrase))
        return text;
    return text_concatenate(arena, text, is_space(text[strlen(text) - 1]) ? "" : " ", phrase);
}

static const char *without_phrase(struct arena *arena, const char *text, const char *phrase)
{
    struct buffer kept = {0};
    for (const char *start; (start = find_phrase(text, phrase));) {
        buffer_add_bytes(&kept, text, (size_t)(start - text));
        text = start + strlen(phrase);
        while (is_space(*text))
            text++;
        while (!*text && kept.length && is_space(kept.bytes[kept.length - 1]))
            kept.length--;
    }
    buffer_add(&kept, text);
    return buffer_finish(&kept, arena);
}

const char *word_edit_apply(struct arena *arena, struct word_edit edit, const char *text)
{
    return (edit.adds ? with_phrase : without_phrase)(arena, text, edit.phrase);
}

const char *word_edits_apply(struct arena *arena, struct word_edits edits, const char *text)
{
    struct arena scratch = {0};
    FOR_EACH (edit, edits)
        text = word_edit_apply(&scratch, *edit, text);
    text = arena_copy(arena, text);
    arena_free(&scratch);
    return text;
}

struct word_edits word_edits_copy(struct arena *arena, struct word_edits edits)
{
    struct word_edits copy = {0};
    FOR_EACH (edit, edits)
        vector_push(arena, &copy, (struct word_edit){edit->adds, arena_copy(arena, edit->phrase)});
    return copy;
}

static const struct word_edit *last_edit_of(struct word_edits edits, const char *phrase)
{
    const struct word_edit *last = NULL;
    FOR_EACH (edit, edits)
        last = text_equal(edit->phrase, phrase) ? edit : last;
    return last;
}

bool word_edits_include(struct word_edits all, struct word_edits some)
{
    FOR_EACH (edit, some) {
        const struct word_edit *last = last_edit_of(all, edit->phrase);
        if (!last || last->adds != last_edit_of(some, edit->phrase)->adds)
            return false;
    }
    return true;
}

const char *word_edits_text(struct arena *arena, struct word_edits edits)
{
    struct buffer text = {0};
    FOR_EACH (edit, edits)
        buffer_add_all(&text, edit == edits.at ? "" : ", ",
                       edit->adds ? "+= " : "-= ", edit->phrase);
    return buffer_finish(&text, arena);
}

enum source entity_base_source(const struct entity *entity)
{
    enum source source = SOURCE_WIZARD;
    while (source > SOURCE_DEFAULT && !entity_has_setting(entity, source))
        source--;
    return source;
}

const char *entity_base_text(struct arena *arena, const struct entity *entity)
{
    enum source source = entity_base_source(entity);
    struct setting base = entity->state.settings[source];
    /* Inference zeroes the data of what it switches off. */
    if (source == SOURCE_INFERRED && !base.enabled && !value_is_true(base.data))
        base = entity->state.settings[SOURCE_DEFAULT];
    return arena_copy(arena, value_text(base.data));
}

void apply_word_edits(struct config *config, struct entity *entity)
{
    struct arena arena = {0};
    const char *text =
        word_edits_apply(&arena, *entity->state.word_edits, entity_base_text(&arena, entity));
    entity->state.settings[SOURCE_USER].data = text_value(keep_text(config, text));
    arena_free(&arena);
}

void config_set_word_edits(struct config *config, struct entity *entity, struct word_edits edits)
{
    struct word_edits *copy = arena_new(&config->arena, struct word_edits);
    *copy = word_edits_copy(&config->arena, edits);
    log_entity(config, entity, CHANGE_VALUE);
    entity->state.word_edits = copy;
    config_select(config, entity, entity->state.source);
}

struct word_edits entity_word_edits(const struct entity *entity)
{
    return entity->state.word_edits ? *entity->state.word_edits : (struct word_edits){0};
}

/* The list stays short: dropping a phrase makes the earlier edits of that phrase pointless. */
void config_add_word_edit(struct config *config, struct entity *entity, struct word_edit edit)
{
    struct arena *arena = &config->arena;
    struct word_edits old = entity_word_edits(entity), whole = {0}, pruned = {0};
    FOR_EACH (earlier, old) {
        vector_push(arena, &whole, *earlier);
        if (edit.adds || !text_equal(earlier->phrase, edit.phrase))
            vector_push(arena, &pruned, *earlier);
    }
    vector_push(arena, &whole, edit);
    if (!edit.adds || !word_edits_include(old, (struct word_edits){&edit, 1, 0}))
        vector_push(arena, &pruned, edit);
    /* Phrases that overlap can make an edit matter after all. */
    const char *base = entity_base_text(arena, entity);
    bool agree =
        text_equal(word_edits_apply(arena, whole, base), word_edits_apply(arena, pruned, base));
    config_set_word_edits(config, entity, agree ? pruned : whole);
}

/* Appends an edit for each word of `text` that `other` lacks. */
static void add_difference(struct arena *arena, struct word_edits *edits, bool adds,
                           const char *text, const char *other)
{
    struct words words = words_split(arena, text);
    FOR_EACH (word, words)
        if (!find_phrase(other, *word))
            vector_push(arena, edits, (struct word_edit){adds, *word});
}

void config_amend(struct config *config, struct entity *entity, struct setting setting)
{
    struct arena *arena = &config->arena;
    struct word_edits old = entity_word_edits(entity), edits = {0};
    const char *before = arena_copy(arena, value_text(entity->state.settings[SOURCE_USER].data));
    const char *after = arena_copy(arena, value_text(setting.data));
    config_store(config, entity, SOURCE_USER, setting);
    if (!old.count)
        return;
    FOR_EACH (edit, old)
        vector_push(arena, &edits, *edit);
    add_difference(arena, &edits, false, before, after);
    add_difference(arena, &edits, true, after, before);
    const char *result = word_edits_apply(arena, edits, entity_base_text(arena, entity));
    if (text_equal(text_on_one_line(arena, result), text_on_one_line(arena, after)))
        config_set_word_edits(config, entity, edits);
}
