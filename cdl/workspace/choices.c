#include "cdl/workspace/choices.h"

#include "cdl/config/renames.h"
#include "cdl/query/describe.h"
#include "support/capture.h"

static struct user_choice choice_of(const struct entity *entity, struct arena *arena)
{
    const struct setting *setting = &entity->state.settings[SOURCE_USER];
    enum flavor flavor = entity->definition->flavor;
    struct user_choice choice = {entity->name,
                                 .word_edits = word_edits_copy(arena, entity_word_edits(entity)),
                                 .is_version = entity->definition->kind == KIND_PACKAGE,
                                 .is_current = entity->state.source == SOURCE_USER};
    if (choice.is_version) {
        vector_push(arena, &choice.words, entity->package->version->name);
        return choice;
    }
    if (flavor_has_flag(flavor))
        vector_push(arena, &choice.words, setting->enabled ? "1" : "0");
    if (flavor_has_data(flavor))
        vector_push(arena, &choice.words, arena_copy(arena, value_text(setting->data)));
    return choice;
}

/* A package's version is its user value. */
struct user_choices choices_of_config(const struct config *config, struct arena *arena)
{
    struct user_choices choices = {.target = arena_copy(arena, config->target),
                                   .template_name = arena_copy(arena, config->template_name)};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (entity_has_setting(entity, SOURCE_USER))
                vector_push(arena, &choices, choice_of(entity, arena));
    return choices;
}

struct user_choices choices_of_skim(const struct skim *skim, struct arena *arena)
{
    struct user_choices choices = {.target = skim->target, .template_name = skim->template_name};
    FOR_EACH (package, skim->packages)
        if (package->words.count)
            vector_push(arena, &choices,
                        (struct user_choice){package->name, package->words, .is_version = true});
    FOR_EACH (value, skim->user_values)
        vector_push(arena, &choices, (struct user_choice){value->name, .words = value->words});
    return choices;
}

/* 16 agrees with 0x10. 1.10 does not with 1.1, nor "" with 0, as they would in an expression. */
static bool data_agree(const char *a, const char *b)
{
    int64_t numbers[2];
    return text_equal(a, b) ||
           (*a && *b && !strchr(a, '.') && !strchr(b, '.') &&
            value_to_integer(text_value(a), &numbers[0]) &&
            value_to_integer(text_value(b), &numbers[1]) && numbers[0] == numbers[1]);
}

/* For a word that may be a flag, 1 also agrees with true. */
static bool words_agree(const char *a, const char *b)
{
    bool flags[2];
    if (flag_from_text(span_of(a), &flags[0]) && flag_from_text(span_of(b), &flags[1]))
        return flags[0] == flags[1];
    return data_agree(a, b);
}

/* Data alone agrees with the same data enabled, since an option may gain or lose its flag. */
static bool values_agree(struct words a, struct words b)
{
    return a.count && b.count && words_agree(a.at[a.count - 1], b.at[b.count - 1]) &&
           words_agree(a.count > 1 ? a.at[0] : "1", b.count > 1 ? b.at[0] : "1");
}

static bool is_held(const struct user_choice *choice, const struct entity *entity,
                    struct arena *arena)
{
    if (!entity || !entity_has_setting(entity, SOURCE_USER))
        return false;
    struct user_choice now = choice_of(entity, arena);
    if (choice->is_version)
        return now.is_version && text_equal(choice->words.at[0], now.words.at[0]);
    if (choice->is_current && !now.is_current)
        return false;
    /* A value that follows the default changes with it, and `repair` may add edits. */
    if (now.word_edits.count && choice->word_edits.count)
        return word_edits_include(now.word_edits, choice->word_edits);
    bool agrees =
        values_agree(choice->words, now.words) &&
        (!flavor_has_data(entity->definition->flavor) ||
         data_agree(choice->words.at[choice->words.count - 1], now.words.at[now.words.count - 1]));
    return agrees || (now.word_edits.count && !choice->is_current);
}

static bool is_default_version(const struct user_choice *choice, struct repository *repository)
{
    const struct package *package = repository_package(repository, choice->name);
    return package && text_equal(choice->words.at[0], package_find_version(package, NULL)->name);
}

static const struct target_value *last_value_of(struct target_values values, const char *name)
{
    const struct target_value *last = NULL;
    FOR_EACH (value, values)
        last = text_equal(value->option, name) ? value : last;
    return last;
}

/* See config_set_target: a half of a value that the target does not give is 0. */
static bool is_given_by_target(const struct user_choice *choice, const struct target_record *target)
{
    if (!target || choice->is_version)
        return false;
    bool disables = last_value_of(target->disable, choice->name);
    bool enables = last_value_of(target->enable, choice->name);
    const struct target_value *set = last_value_of(target->set, choice->name);
    const char *given[] = {enables && !disables ? "1" : "0", set ? set->data : "0"};
    struct words words = choice->words.count > 1 ? (struct words){given, 2, 0}
                                                 : (struct words){given + (set != NULL), 1, 0};
    return (enables || disables || set) && values_agree(choice->words, words);
}

/* A savefile does not record the template's version, so every version counts. */
static struct user_choices choices_of_template(struct catalog *catalog, const char *name,
                                               struct arena *arena)
{
    struct user_choices all = {0};
    const struct template_set *set = repository_template(catalog->repository, name);
    for (size_t i = 0; set && i < set->versions.count; i++) {
        struct skim skim;
        savefile_skim(&skim, catalog->host, set->versions.at[i].path, arena);
        struct user_choices choices = choices_of_skim(&skim, arena);
        FOR_EACH (choice, choices)
            vector_push(arena, &all, *choice);
    }
    return all;
}

static bool is_among(const struct user_choice *choice, struct user_choices choices)
{
    FOR_EACH (other, choices)
        if (text_equal(other->name, choice->name) && values_agree(other->words, choice->words))
            return true;
    return false;
}

static const char *describe_loss(const struct user_choice *choice, struct arena *arena)
{
    if (choice->word_edits.count)
        return arena_format(arena, "%s loses your edits %s", choice->name,
                            word_edits_text(arena, choice->word_edits));
    struct words shown = {0};
    FOR_EACH (word, choice->words)
        vector_push(arena, &shown, describe_value(arena, text_value(*word)));
    return arena_format(arena, "%s loses your %s %s", choice->name,
                        choice->is_version ? "choice of version" : "value",
                        words_join(arena, shown, " "));
}

struct words choices_lost(const struct user_choices *choices, const struct config *config,
                          struct arena *arena)
{
    struct repository *repository = config->catalog->repository;
    struct user_choices gone = {0};
    struct words losses = {0};
    /* What is wrong with the old template or the old packages is of no interest any more. */
    struct capture capture;
    capture_begin(&capture, arena, config->diagnostics);
    FOR_EACH (choice, *choices) {
        const struct entity *entity = config_find(config, choice->name);
        entity = entity ? entity : config_find_renamed(config, choice->name);
        if (!(entity && entity->is_edited) && !is_held(choice, entity, arena) &&
            !(choice->is_version && is_default_version(choice, repository)) &&
            !is_given_by_target(choice, repository_find_target(repository, choices->target)))
            vector_push(arena, &gone, *choice);
    }
    struct user_choices templated =
        gone.count ? choices_of_template(config->catalog, choices->template_name, arena) : gone;
    capture_end(&capture);
    FOR_EACH (choice, gone)
        if (!is_among(choice, templated))
            vector_push(arena, &losses, describe_loss(choice, arena));
    return losses;
}
