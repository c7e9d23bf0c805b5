/* Migration: accounting for every value of the old file. */
#include "cdl/migrate/migrator.h"

#include "cdl/config/word_edits.h"
#include "cdl/query/compare.h"
#include "cdl/query/describe.h"
#include "cdl/query/search.h"

static void note_absence(struct migrator *migrator, enum note_kind kind, const char *name,
                         const char *value)
{
    struct definitions definers = search_unloaded(migrator->config, name, migrator->arena);
    const char *text = definers.count
                           ? arena_format(migrator->arena, "it comes with %s, not loaded here",
                                          definers_text(migrator->arena, definers))
                       : value ? "no package defines it"
                               : NULL;
    const char *successor = successor_of_option(migrator, name);
    /* A user's value may have been typed under a wrong name, beside the block of the right one. */
    if (!successor && kind == NOTE_VALUE_DROPPED && !definers.count)
        successor = nearest_option(migrator, name);
    add_note(migrator, kind, name, value, text)->successor = successor;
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
    struct word_edits edits = entity_word_edits(entity);
    const char *value =
        edits.count ? word_edits_text(migrator->arena, edits) : old_text(migrator->arena, old);
    add_note(migrator, old->conversion ? NOTE_VALUE_CONVERTED : NOTE_VALUE_KEPT, old->name, value,
             old->conversion);
    if (old->former_name)
        add_note(migrator, NOTE_REMARK, old->former_name, value,
                 arena_format(migrator->arena, "it has been renamed to %s", old->name));
    if (!entity->state.active)
        add_note(migrator, NOTE_VALUE_INACTIVE, old->name, value, NULL);
    else if (!edits.count && old->holder &&
             !text_equal(old->holder->package->name, entity->package->name))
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
            return fit_words(old->words, entity, &setting) == FITS &&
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
