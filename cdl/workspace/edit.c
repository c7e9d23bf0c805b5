#include "cdl/workspace/edit.h"

#include <strings.h>

#include "cdl/config/trial.h"
#include "cdl/config/word_edits.h"
#include "cdl/query/describe.h"

static bool reject_fixed(struct config *config, const struct entity *entity)
{
    struct diagnostics *diagnostics = config->diagnostics;
    const struct definition *definition = entity->definition;
    const char *name = entity->name;
    if (definition->kind == KIND_PACKAGE) {
        report_error(diagnostics, NOWHERE, "%s is a package, and takes no value", name);
        return report_hint(diagnostics, "use `ecosconfig remove` or `ecosconfig version`");
    }
    if (definition->kind == KIND_INTERFACE) {
        report_error(diagnostics, definition->place,
                     "%s is an interface: its value is calculated from what implements it", name);
        return report_hint(diagnostics, "`ecosconfig why %s` lists the implementors", name);
    }
    if (definition->flavor == FLAVOR_NONE)
        return report_error(diagnostics, definition->place,
                            "%s has the flavor none, and takes no value", name);
    const struct rule *rule = definition_rule(definition, RULE_CALCULATED);
    report_error(diagnostics, rule->place, "%s is calculated, and takes no value", name);
    return report_hint(diagnostics, "it follows from: %s",
                       text_on_one_line(&config->arena, rule->text));
}

/* Reads "true", "no", "Off" and their like. */
static bool switch_from_word(const char *word, bool *on)
{
    static const char *const spellings[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (strcasecmp(word, spellings[i]) == 0) {
            *on = i % 2;
            return true;
        }
    }
    return false;
}

static bool flag_from_typed(const char *word, bool *flag)
{
    return flag_from_text(span_of(word), flag) || switch_from_word(word, flag);
}

/* Whether a value means "switch it off". It is mere data if `legal_values` lists that very word. */
static bool means_off(struct config *config, const struct edit *edit)
{
    bool on;
    if (edit->kind != EDIT_SET || !switch_from_word(edit->text, &on) || on)
        return false;
    struct legal_values legal = entity_legal_values(config, edit->entity, &config->arena);
    FOR_EACH (item, legal)
        if (value_equal(item->first, text_value(edit->text)))
            return false;
    return true;
}

static bool check_suits(struct config *config, const struct edit *edit)
{
    const struct entity *entity = edit->entity;
    enum flavor flavor = entity->definition->flavor;
    if (!definition_is_settable(entity->definition))
        return reject_fixed(config, entity);
    if ((edit->kind == EDIT_ENABLE || edit->kind == EDIT_DISABLE) && !flavor_has_flag(flavor)) {
        report_error(config->diagnostics, NOWHERE,
                     "%s has the flavor data, so it cannot be enabled or disabled", entity->name);
        return report_hint(config->diagnostics, "use `ecosconfig set %s=VALUE`", entity->name);
    }
    bool is_wordwise = edit->kind == EDIT_ADD_WORDS || edit->kind == EDIT_DROP_WORDS;
    bool flag;
    if (flavor == FLAVOR_BOOL &&
        (is_wordwise || (edit->kind == EDIT_SET && !flag_from_typed(edit->text, &flag)))) {
        report_error(config->diagnostics, NOWHERE, "%s has the flavor bool, so it cannot hold `%s`",
                     entity->name, edit->text);
        return report_hint(config->diagnostics, "legal values: 0, 1");
    }
    int64_t number;
    if (flavor == FLAVOR_DATA && means_off(config, edit) &&
        !entity_rule(entity, RULE_LEGAL_VALUES) &&
        value_to_integer(entity->state.settings[SOURCE_DEFAULT].data, &number)) {
        report_error(config->diagnostics, NOWHERE,
                     "%s holds a number, and to a constraint the text `%s` is true", entity->name,
                     edit->text);
        return report_hint(config->diagnostics, "use `ecosconfig set %s=0`", entity->name);
    }
    if (is_wordwise && !*text_on_one_line(&config->arena, edit->text))
        return report_error(config->diagnostics, NOWHERE, "no word is given for %s", entity->name);
    return true;
}

/* What an edit that changes only a part starts from. */
static struct setting setting_to_amend(struct config *config, const struct entity *entity)
{
    /* An earlier edit of the same operation may have changed the default. */
    if (flavor_has_data(entity->definition->flavor))
        config_settle(config);
    struct setting setting = *entity_setting(entity);
    /* Inference zeroes the data of what it switches off. */
    if (entity->state.source == SOURCE_INFERRED && !setting.enabled && !value_is_true(setting.data))
        setting.data = entity->state.settings[SOURCE_DEFAULT].data;
    return setting;
}

static void give(struct config *config, struct entity *entity, struct setting setting)
{
    /* As text, which is what it will be once the savefile is read back. */
    setting.data = text_value(arena_copy(&config->arena, value_text(setting.data)));
    config_store(config, entity, SOURCE_USER, setting);
}

/* On a number, += reads like addition. */
static void warn_of_no_sum(struct config *config, const struct edit *edit, const char *text)
{
    int64_t held, added;
    if (edit->kind == EDIT_ADD_WORDS && value_to_integer(text_value(text), &held) && held &&
        value_to_integer(text_value(edit->text), &added))
        report_warning(config->diagnostics, NOWHERE,
                       "+= appends a word and does no arithmetic: %s held %s", edit->entity->name,
                       text);
}

/* On top of a plain value of the user's, the result is a plain value too. */
static void change_words(struct config *config, const struct edit *edit)
{
    struct arena *arena = &config->arena;
    struct entity *entity = edit->entity;
    struct setting setting = setting_to_amend(config, entity);
    const char *text = arena_copy(arena, value_text(setting.data));
    struct word_edit change = {edit->kind == EDIT_ADD_WORDS, text_on_one_line(arena, edit->text)};
    warn_of_no_sum(config, edit, text);
    if (!change.adds && !text_has_phrase(text, change.phrase)) {
        report_warning(config->diagnostics, NOWHERE, "%s does not contain `%s`", entity->name,
                       change.phrase);
        return;
    }
    setting.enabled |= change.adds;
    if (entity->state.source == SOURCE_USER && entity->state.word_edits) {
        config_amend(config, entity, setting);
        config_add_word_edit(config, entity, change);
        return;
    }
    bool follows = entity->state.source == entity_base_source(entity);
    setting.data = text_value(word_edit_apply(arena, change, text));
    give(config, entity, setting);
    if (follows)
        config_add_word_edit(config, entity, change);
}

static void make_edit(struct config *config, const struct edit *edit)
{
    struct entity *entity = edit->entity;
    bool disables = edit->kind == EDIT_DISABLE ||
                    (flavor_has_flag(entity->definition->flavor) && means_off(config, edit));
    if (disables || edit->kind == EDIT_ENABLE) {
        struct value data = setting_to_amend(config, entity).data;
        if (entity->state.source == SOURCE_USER)
            config_amend(config, entity, (struct setting){!disables, data});
        else
            give(config, entity, (struct setting){!disables, data});
    } else if (edit->kind == EDIT_SET) {
        struct setting setting = {true, text_value(edit->text)};
        if (entity->definition->flavor == FLAVOR_BOOL)
            flag_from_typed(edit->text, &setting.enabled);
        give(config, entity, setting);
    } else if (edit->kind != EDIT_UNSET) {
        change_words(config, edit);
    } else if (entity_highest_source(entity) != SOURCE_DEFAULT) {
        config_forget(config, entity, entity_highest_source(entity));
    }
}

bool edit_store(struct config *config, struct edit edit)
{
    if (!check_suits(config, &edit))
        return false;
    make_edit(config, &edit);
    return true;
}

static bool check_is_legal(struct config *config, const struct edit *edit)
{
    struct arena *arena = &config->arena;
    const struct entity *entity = edit->entity;
    const struct setting *setting = entity_setting(entity);
    if (edit->kind == EDIT_UNSET || !setting->enabled ||
        entity_admits(config, entity, setting->data))
        return true;
    report_error(config->diagnostics, definition_rule(entity->definition, RULE_LEGAL_VALUES)->place,
                 "%s is not a legal value of %s", describe_value(arena, setting->data),
                 entity->name);
    const char *legal = describe_legal_values(arena, entity_legal_values(config, entity, arena));
    report_hint(config->diagnostics, "legal values: %s", *legal ? legal : "none at present");
    if (edit->kind == EDIT_ENABLE)
        report_hint(config->diagnostics, "`ecosconfig set %s=VALUE` enables it with another",
                    entity->name);
    return false;
}

static bool make_edits(struct config *config, struct edits edits)
{
    FOR_EACH (edit, edits)
        make_edit(config, edit);
    if (!config_settle(config))
        return report_error(config->diagnostics, NOWHERE,
                            "after this change, values that depend on each other never settle");
    bool legal = true;
    FOR_EACH (edit, edits)
        legal &= check_is_legal(config, edit);
    return legal;
}

bool edits_apply(struct config *config, struct edits edits)
{
    bool suitable = true;
    FOR_EACH (edit, edits)
        suitable &= check_suits(config, edit);
    if (!suitable)
        return false;
    struct trial trial;
    trial_begin(config, &trial);
    if (!make_edits(config, edits)) {
        trial_discard(config, &trial);
        return false;
    }
    trial_keep(config, &trial);
    FOR_EACH (edit, edits) {
        edit->entity->origin = NOWHERE;
        edit->entity->is_edited = true;
    }
    return true;
}
