/* Explanations: where a value comes from. */
#include "cdl/query/explainer.h"

#include "cdl/config/trial.h"
#include "cdl/config/word_edits.h"
#include "cdl/query/describe.h"
#include "cdl/query/repository_index.h"
#include "cdl/query/search.h"

struct live_rules {
    VECTOR_OF(const struct live_rule *);
};

static const struct baseline *baseline_of(struct explainer *explainer)
{
    const struct config *config = explainer->config;
    if (!explainer->baseline.config)
        explainer->baseline = baseline_read(config->catalog, config->target, config->template_name);
    return &explainer->baseline;
}

static void add_loading(struct explainer *explainer, struct reasons *reasons,
                        const struct loaded_package *package)
{
    const struct config *config = explainer->config;
    const struct target_record *target =
        repository_target(config->catalog->repository, config->target);
    const struct template_set *set =
        repository_template(config->catalog->repository, config->template_name);
    if (package->marks & MARK_HARDWARE)
        add_reason(explainer, reasons, REASON_TARGET, target ? target->place : NOWHERE,
                   "loaded for the target %s", config->target);
    if (package->marks & MARK_TEMPLATE)
        add_reason(explainer, reasons, REASON_TEMPLATE,
                   set ? IN_FILE(set->versions.at[0].path) : NOWHERE, "loaded by the template %s",
                   config->template_name);
    if (!package->marks)
        add_reason(explainer, reasons, REASON_USER, package->entities.at[0].origin,
                   "added by the user");
}

static void add_absent_implementors(struct explainer *explainer, struct reasons *reasons,
                                    const char *interface)
{
    const struct config *config = explainer->config;
    struct definitions all =
        repository_index_implementors(repository_index_of(config->catalog), interface);
    struct definitions absent = {0};
    FOR_EACH (definition, all)
        if (!config_find_package(config, definition_package(*definition)->name))
            vector_push(explainer->arena, &absent, *definition);
    if (absent.count)
        add_reason(explainer, reasons, REASON_REMARK, NOWHERE, "adding %s would bring one",
                   definers_text(explainer->arena, absent));
    else if (!reasons->count)
        add_reason(explainer, reasons, REASON_REMARK, NOWHERE,
                   "nothing in the repository implements it");
}

static void add_implementors(struct explainer *explainer, struct reasons *reasons,
                             const struct entity *interface)
{
    struct entities implementors = {0};
    size_t live = 0;
    FOR_EACH (mention, interface->dependents) {
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS) {
            vector_push(explainer->arena, &implementors, (*mention)->rule->owner);
            live += entity_is_live((*mention)->rule->owner);
        }
    }
    struct reason *reason = add_reason(
        explainer, reasons, REASON_IMPLEMENTORS, NOWHERE,
        "it counts its implementors: %zu loaded, %zu active and enabled", implementors.count, live);
    FOR_EACH (implementor, implementors)
        add_name(explainer, &reason->because, (*implementor)->name);
    if (!live)
        add_absent_implementors(explainer, &reason->because, interface->name);
}

static void add_default(struct explainer *explainer, struct reasons *reasons,
                        const struct entity *entity)
{
    bool calculated = entity->definition->is_calculated;
    const struct live_rule *rule =
        entity_rule(entity, calculated ? RULE_CALCULATED : RULE_DEFAULT_VALUE);
    if (entity->definition->flavor == FLAVOR_NONE || !rule) {
        add_reason(explainer, reasons, REASON_DEFAULT, NOWHERE, "by default: it has %s",
                   entity->definition->flavor == FLAVOR_NONE ? "the flavor none"
                                                             : "no default_value");
        return;
    }
    struct reason *reason = add_reason(
        explainer, reasons, calculated ? REASON_CALCULATED : REASON_DEFAULT, rule->rule->place,
        "%s %s", calculated ? "calculated:" : "by default: default_value",
        text_on_one_line(explainer->arena, rule->rule->text));
    add_deciding_names(explainer, &reason->because, rule, NULL);
}

/* A savefile does not say what a value was inferred for, so see what breaks without it. */
static struct live_rules broken_without(struct explainer *explainer, struct entity *entity)
{
    struct config *config = explainer->config;
    struct live_rules broken = {0};
    struct trial trial;
    trial_begin(config, &trial);
    config_forget(config, entity, SOURCE_INFERRED);
    config_settle(config);
    for (const struct live_rule *rule = trial_next_fresh(config, &trial, 0); rule;
         rule = trial_next_fresh(config, &trial, rule->verdict.since))
        vector_push(explainer->arena, &broken, rule);
    trial_discard(config, &trial);
    return broken;
}

static struct live_rules requirements_on(struct explainer *explainer, const struct entity *entity)
{
    struct live_rules rules = {0};
    FOR_EACH (mention, entity->dependents) {
        const struct live_rule *rule = (*mention)->rule;
        if (rule->rule->kind == RULE_REQUIRES && entity_is_live(rule->owner) &&
            (!rules.count || rules.at[rules.count - 1] != rule))
            vector_push(explainer->arena, &rules, rule);
    }
    return rules;
}

static void add_constraints(struct explainer *explainer, struct reasons *reasons,
                            struct entity *entity)
{
    struct live_rules rules = broken_without(explainer, entity);
    const char *relation =
        rules.count ? "without it, this would fail" : "not needed now, but named in";
    if (!rules.count)
        rules = requirements_on(explainer, entity);
    if (!rules.count)
        add_reason(explainer, reasons, REASON_REMARK, NOWHERE, "no constraint needs it now");
    FOR_EACH (each, rules) {
        const struct live_rule *rule = *each;
        struct reason *reason =
            add_reason(explainer, reasons, REASON_CONSTRAINT, rule->rule->place, "%s: %s %s %s",
                       relation, rule->owner->name, rule_keyword(rule->rule->kind),
                       text_on_one_line(explainer->arena, rule->rule->text));
        reason->name = rule->owner->name;
        if (rule->owner != entity)
            add_name(explainer, &reason->because, rule->owner->name);
        add_deciding_names(explainer, &reason->because, rule, entity);
    }
}

static void add_stored(struct explainer *explainer, struct reasons *reasons, struct entity *entity)
{
    const struct config *config = explainer->config;
    enum source source = entity->state.source;
    struct place place = entity->origin;
    enum giver giver = baseline_giver(baseline_of(explainer), entity->name, source,
                                      *entity_setting(entity), &place);
    const char *setting =
        describe_setting(explainer->arena, entity->definition->flavor, *entity_setting(entity));
    struct reason *reason;
    if (giver == GIVER_TARGET)
        reason = add_reason(explainer, reasons, REASON_TARGET, place, "set by the target %s: %s",
                            config->target, setting);
    else if (giver == GIVER_TEMPLATE)
        reason = add_reason(explainer, reasons, REASON_TEMPLATE, place,
                            "set by the template %s: %s", config->template_name, setting);
    else if (source == SOURCE_INFERRED)
        reason = add_reason(explainer, reasons, REASON_INFERRED, place, "inferred: %s", setting);
    else if (source == SOURCE_USER && entity->state.word_edits)
        reason = add_reason(explainer, reasons, REASON_USER, place,
                            "set by the user: the %s value with %s",
                            source_name(entity_base_source(entity)),
                            word_edits_text(explainer->arena, *entity->state.word_edits));
    else
        reason = add_reason(explainer, reasons, source == SOURCE_USER ? REASON_USER : REASON_WIZARD,
                            place, "set by the %s: %s", source_name(source), setting);
    if (source == SOURCE_INFERRED)
        add_constraints(explainer, &reason->because, entity);
    else if (entity->state.word_edits && entity_base_source(entity) == SOURCE_DEFAULT)
        add_default(explainer, &reason->because, entity);
}

void add_provenance(struct explainer *explainer, struct reasons *reasons, struct entity *entity)
{
    if (entity->definition->kind == KIND_PACKAGE) {
        add_loading(explainer, reasons, entity->package);
        return;
    }
    if (entity->definition->kind == KIND_INTERFACE)
        add_implementors(explainer, reasons, entity);
    else if (entity->state.source == SOURCE_DEFAULT)
        add_default(explainer, reasons, entity);
    else
        add_stored(explainer, reasons, entity);
    if (entity->state.source < entity_highest_source(entity))
        add_reason(explainer, reasons, REASON_REMARK, entity->origin,
                   "value_source sets the %s value aside",
                   source_name(entity_highest_source(entity)));
}
