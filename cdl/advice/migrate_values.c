/* Migration: which values are kept. */
#include "cdl/advice/migrator.h"

#include "cdl/advice/compare.h"
#include "cdl/advice/describe.h"
#include "cdl/advice/search.h"

static struct words words_of(struct arena *arena, enum flavor flavor, struct setting setting)
{
    struct words words = {0};
    if (flavor_has_flag(flavor))
        vector_push(arena, &words, setting.enabled ? "1" : "0");
    if (flavor_has_data(flavor))
        vector_push(arena, &words, arena_copy(arena, value_text(setting.data)));
    return words;
}

void list_old_values(struct migrator *migrator)
{
    struct arena *arena = migrator->arena;
    for (struct entity *entity = NULL; (entity = config_next_entity(migrator->config, entity));) {
        const struct definition *definition = entity->definition;
        for (enum source source = SOURCE_INFERRED; source < SOURCE_COUNT; source++)
            if (definition_is_settable(definition) && entity_has_setting(entity, source))
                vector_push(arena, &migrator->values,
                            (struct old_value){
                                entity->name, source,
                                words_of(arena, definition->flavor, entity->state.settings[source]),
                                .holder = entity});
    }
    FOR_EACH (misfit, migrator->misfits)
        if ((misfit->kind == MISFIT_ENTITY || misfit->kind == MISFIT_VALUE) && misfit->words.count)
            vector_push(arena, &migrator->values,
                        (struct old_value){misfit->name, misfit->source, .words = misfit->words});
}

enum fit { FITS, CONVERTS, DOES_NOT_FIT };

/* Reads the words for the flavor that the entity has now. */
static enum fit read_words(struct words words, const struct entity *entity, struct setting *setting)
{
    enum flavor flavor = entity->definition->flavor;
    bool flag = true;
    bool has_flag = flag_from_text(span_of(words.at[0]), &flag);
    *setting = (struct setting){flag, text_value(words.at[words.count - 1])};
    if (words.count > 2 || (!has_flag && (words.count == 2 || flavor == FLAVOR_BOOL)))
        return DOES_NOT_FIT;
    if (flavor == FLAVOR_DATA) {
        setting->enabled = true;
        return words.count == 1 ? FITS : flag ? CONVERTS : DOES_NOT_FIT;
    }
    if (flavor == FLAVOR_BOOL)
        setting->data = integer_value(0);
    if (flavor == FLAVOR_BOOL || words.count == 2)
        return words.count == 1 || flavor == FLAVOR_BOOLDATA ? FITS : CONVERTS;
    /* A bool that has gained data starts with the default's. */
    struct value usual = entity->state.settings[SOURCE_DEFAULT].data;
    if (has_flag && value_is_true(usual))
        setting->data = usual;
    return CONVERTS;
}

static bool is_given_by(const struct baseline *baseline, const struct old_value *old,
                        enum giver giver)
{
    const struct entity *entity = config_find(baseline->config, old->name);
    struct setting setting;
    struct place place;
    return entity && read_words(old->words, entity, &setting) == FITS &&
           baseline_giver(baseline, old->name, old->source, setting, &place) == giver;
}

/* A target's values are saved as the user's, and on another board they would be wrong. */
static const char *board_obstacle(const struct migrator *migrator, const struct baseline *old_board,
                                  const struct old_value *old)
{
    if (!migrator->changes_board || is_given_by(&migrator->baseline, old, GIVER_TARGET))
        return NULL;
    if (is_given_by(old_board, old, GIVER_TARGET))
        return arena_format(migrator->arena, "the target %s had set it", migrator->old_target);
    const struct entity *given = config_find(migrator->baseline.config, old->name);
    struct place place;
    if (!old_board->target && given &&
        baseline_giver(&migrator->baseline, old->name, SOURCE_USER, *entity_setting(given),
                       &place) == GIVER_TARGET)
        return arena_format(migrator->arena, "the target %s sets it", migrator->config->target);
    return NULL;
}

static bool was_selected(const struct old_value *old)
{
    return old->holder && old->holder->state.source < entity_highest_source(old->holder);
}

/* Inferred values are made anew, unless the user chose one over their own with value_source. */
static bool is_to_be_carried(const struct old_value *old)
{
    return old->source > SOURCE_INFERRED ||
           (was_selected(old) && old->holder->state.source == SOURCE_INFERRED);
}

static const char *store_old_value(struct migrator *migrator, struct old_value *old,
                                   struct entity *entity)
{
    enum flavor flavor = entity->definition->flavor;
    if (!definition_is_settable(entity->definition))
        return arena_format(migrator->arena, "it is now %s, and takes no value",
                            describe_source(entity));
    struct setting setting;
    enum fit fit = read_words(old->words, entity, &setting);
    if (fit == DOES_NOT_FIT)
        return arena_format(migrator->arena, "it now has the flavor %s", flavor_name(flavor));
    if (fit == CONVERTS)
        old->conversion =
            arena_format(migrator->arena, "it now has the flavor %s, and is %s",
                         flavor_name(flavor), describe_setting(migrator->arena, flavor, setting));
    config_store(migrator->config, entity, old->source, setting);
    old->stored = true;
    return NULL;
}

static bool had_value(const struct migrator *migrator, const char *name, enum source source)
{
    FOR_EACH (old, migrator->values)
        if (old->source == source && text_equal(old->name, name))
            return true;
    return false;
}

static bool has_whole_baseline(const struct migrator *migrator)
{
    FOR_EACH (package, migrator->baseline.config->packages)
        if (!config_find_package(migrator->config, (*package)->name))
            return false;
    return true;
}

/* What `new` would store. A template's inferred values may be for packages that are not here. */
static void give_baseline_value(struct migrator *migrator, const struct entity *given)
{
    struct entity *entity = config_find(migrator->config, given->name);
    enum source source = given->state.source;
    if (source == SOURCE_DEFAULT || !entity || !definition_is_settable(entity->definition) ||
        entity->definition->flavor != given->definition->flavor ||
        entity_has_setting(entity, source))
        return;
    if (source == SOURCE_INFERRED ? !had_value(migrator, entity->name, source) &&
                                        !(migrator->has_moved && has_whole_baseline(migrator))
                                  : !migrator->has_moved)
        return;
    config_store(migrator->config, entity, source, *entity_setting(given));
    if (source != SOURCE_INFERRED)
        add_note(migrator, NOTE_VALUE_ADDED, entity->name, NULL,
                 arena_format(migrator->arena, "%s, as in a new configuration",
                              describe_setting(migrator->arena, entity->definition->flavor,
                                               *entity_setting(given))));
}

/* It may be called again when more packages are loaded. */
void carry_values(struct migrator *migrator)
{
    struct config *config = migrator->config;
    struct baseline old_board = baseline_read(config->catalog, migrator->old_target, "");
    FOR_EACH (old, migrator->values) {
        struct entity *entity = config_find(config, old->name);
        if (!entity || old->stored || old->obstacle || !is_to_be_carried(old))
            continue;
        old->obstacle = board_obstacle(migrator, &old_board, old);
        if (!old->obstacle)
            old->obstacle = store_old_value(migrator, old, entity);
    }
    config_free(old_board.config);
    FOR_EACH (package, migrator->baseline.config->packages)
        FOR_EACH (given, (*package)->entities)
            give_baseline_value(migrator, given);
    FOR_EACH (old, migrator->values) {
        struct entity *entity = config_find(config, old->name);
        if (old->stored && was_selected(old) &&
            entity_has_setting(entity, old->holder->state.source))
            config_select(config, entity, old->holder->state.source);
    }
}

/* What is legal may depend on inferred values, so it is judged on a copy that has them. */
bool drop_illegal_values(struct migrator *migrator)
{
    struct arena *arena = migrator->arena;
    struct config *copy = config_copy(migrator->config);
    if (!copy)
        return false;
    infer_fully(migrator, copy);
    FOR_EACH (old, migrator->values) {
        const struct entity *entity = old->stored ? config_find(copy, old->name) : NULL;
        if (!entity || !entity_is_live(entity) || entity->state.source != old->source ||
            entity_admits(copy, entity, entity_setting(entity)->data))
            continue;
        old->stored = false;
        old->obstacle =
            arena_format(arena, "the legal values are %s",
                         describe_legal_values(arena, entity_legal_values(copy, entity, arena)));
        config_forget(migrator->config, config_find(migrator->config, old->name), old->source);
    }
    config_free(copy);
    return config_settle(migrator->config);
}

static void note_absence(struct migrator *migrator, enum note_kind kind, const char *name,
                         const char *value)
{
    struct definitions definers = search_unloaded(migrator->config, name, migrator->arena);
    const char *text = definers.count
                           ? arena_format(migrator->arena, "it comes with %s, not loaded here",
                                          definers_text(migrator->arena, definers))
                       : value ? "no package defines it"
                               : NULL;
    add_note(migrator, kind, name, value, text)->successor = successor_of_option(migrator, name);
}

static const char *old_text(struct arena *arena, const struct old_value *old)
{
    struct words shown = {0};
    FOR_EACH (word, old->words)
        vector_push(arena, &shown, describe_value(arena, text_value(*word)));
    return words_join(arena, shown, " ");
}

static void note_kept(struct migrator *migrator, const struct old_value *old,
                      const struct entity *entity)
{
    const char *value = old_text(migrator->arena, old);
    add_note(migrator, old->conversion ? NOTE_VALUE_CONVERTED : NOTE_VALUE_KEPT, old->name, value,
             old->conversion);
    if (!entity->state.active)
        add_note(migrator, NOTE_REMARK, old->name, value, "it is inactive, so this has no effect");
    else if (old->holder && !text_equal(old->holder->package->name, entity->package->name))
        add_note(migrator, NOTE_REMARK, old->name, value,
                 arena_format(migrator->arena, "this was meant for %s, and now applies to %s",
                              old->holder->package->name, entity->package->name));
}

static void note_value(struct migrator *migrator, const struct old_value *old)
{
    const struct entity *entity = config_find(migrator->config, old->name);
    const char *value = old_text(migrator->arena, old);
    bool inferred = old->source == SOURCE_INFERRED;
    if (!entity)
        note_absence(migrator, inferred ? NOTE_INFERRED_DROPPED : NOTE_VALUE_DROPPED, old->name,
                     value);
    else if (inferred && !entity_has_setting(entity, SOURCE_INFERRED))
        add_note(migrator, NOTE_INFERRED_DROPPED, old->name, value, "it is not inferred again");
    else if (!inferred && !old->stored)
        add_note(migrator, NOTE_VALUE_DROPPED, old->name, value, old->obstacle);
    else if (!inferred)
        note_kept(migrator, old, entity);
}

static bool is_inferred_as_before(const struct migrator *migrator, const struct entity *entity)
{
    struct setting setting;
    FOR_EACH (old, migrator->values)
        if (old->source == SOURCE_INFERRED && text_equal(old->name, entity->name))
            return read_words(old->words, entity, &setting) == FITS &&
                   settings_agree(setting, *entity_setting(entity));
    return false;
}

void note_values(struct migrator *migrator)
{
    FOR_EACH (old, migrator->values)
        note_value(migrator, old);
    FOR_EACH (misfit, migrator->misfits)
        if (misfit->kind == MISFIT_ENTITY && !misfit->words.count &&
            !config_find(migrator->config, misfit->name))
            note_absence(migrator, NOTE_VANISHED, misfit->name, NULL);
    FOR_EACH (package, migrator->config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (entity->state.source == SOURCE_INFERRED && !is_inferred_as_before(migrator, entity))
                vector_push(migrator->arena, &migrator->migration->inferred, entity);
}
