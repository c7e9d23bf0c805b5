/* Migration: which values are kept. */
#include "cdl/migrate/migrator.h"

#include "cdl/config/conflict.h"
#include "cdl/config/renames.h"
#include "cdl/query/describe.h"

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

enum fit fit_words(struct words words, const struct entity *entity, struct setting *setting)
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
    return entity && fit_words(old->words, entity, &setting) == FITS &&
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

static void carry_annotations(struct migrator *migrator, const struct old_value *old,
                              struct entity *entity)
{
    if (old->holder)
        config_carry_annotations(migrator->config, entity, old->holder);
    FOR_EACH (misfit, migrator->misfits)
        if (misfit->source == SOURCE_USER &&
            text_equal(misfit->name, old->former_name ? old->former_name : old->name))
            savefile_annotate(migrator->config, entity, &misfit->annotations);
}

static const char *store_old_value(struct migrator *migrator, struct old_value *old,
                                   struct entity *entity)
{
    enum flavor flavor = entity->definition->flavor;
    if (!definition_is_settable(entity->definition))
        return arena_format(migrator->arena, "it is now %s, and takes no value",
                            describe_source(entity));
    struct setting setting;
    enum fit fit = fit_words(old->words, entity, &setting);
    if (fit == DOES_NOT_FIT)
        return arena_format(migrator->arena, "it now has the flavor %s", flavor_name(flavor));
    if (fit == CONVERTS)
        old->conversion =
            arena_format(migrator->arena, "it now has the flavor %s, and is %s",
                         flavor_name(flavor), describe_setting(migrator->arena, flavor, setting));
    config_store(migrator->config, entity, old->source, setting);
    if (old->source == SOURCE_USER)
        carry_annotations(migrator, old, entity);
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

/* A value that the file has under the new name wins. */
static void follow_renaming(struct migrator *migrator, struct old_value *old)
{
    if (config_find(migrator->config, old->name))
        return;
    const struct entity *entity = config_find_renamed(migrator->config, old->name);
    if (entity && !had_value(migrator, entity->name, old->source)) {
        old->former_name = old->name;
        old->name = entity->name;
    }
}

/* It may be called again when more packages are loaded. */
void carry_values(struct migrator *migrator)
{
    struct config *config = migrator->config;
    struct baseline old_board = baseline_read(config->catalog, migrator->old_target, "");
    FOR_EACH (old, migrator->values) {
        follow_renaming(migrator, old);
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

/*
 * Inference does not switch off what holds a user's value, so a value that it found before the user
 * gave theirs may now be beyond it. Such a one is kept if it still settles a conflict.
 */
void restore_needed_inferences(struct migrator *migrator)
{
    struct config *config = migrator->config;
    size_t conflicts = migrator->request->infer ? config_rule_conflicts(config).count : 0;
    FOR_EACH (old, migrator->values) {
        struct entity *entity = config_find(config, old->name);
        struct setting setting;
        if (!conflicts || old->source != SOURCE_INFERRED || !entity ||
            !definition_is_settable(entity->definition) || entity->frozen ||
            entity->state.source != SOURCE_DEFAULT ||
            fit_words(old->words, entity, &setting) != FITS)
            continue;
        struct trial trial;
        trial_begin(config, &trial);
        config_store(config, entity, SOURCE_INFERRED, setting);
        size_t remaining = config_settle(config) ? config_rule_conflicts(config).count : conflicts;
        if (remaining < conflicts) {
            conflicts = remaining;
            trial_keep(config, &trial);
        } else {
            trial_discard(config, &trial);
        }
    }
}
