/*
 * Loading and unloading packages. The order of the steps decides the order of conflicts, and so
 * what inference does: it is the original's, step for step.
 */
#include "cdl/config/engine.h"

static bool check_name_is_free(struct config *config, const struct definition *definition)
{
    const struct slot *slot = slot_of(config, definition->name);
    const struct definition *holder = slot->entity ? slot->entity->definition : slot->dialog;
    if (!holder)
        return true;
    report_error(config->diagnostics, definition->place,
                 "%s cannot be loaded: the name %s is already in use",
                 definition->package->version->package->name, definition->name->text);
    return report_hint(config->diagnostics, "%s defines it at %s:%u",
                       holder->package->version->package->name, holder->place.file,
                       holder->place.line);
}

static void release_names(struct config *config, struct loaded_package *package)
{
    FOR_EACH (entity, package->entities) {
        struct slot *slot = slot_of(config, entity->definition->name);
        if (slot->entity == entity)
            slot->entity = NULL;
    }
    FOR_EACH (dialog, package->definition->dialogs) {
        struct slot *slot = slot_of(config, (*dialog)->name);
        if (slot->dialog == *dialog)
            slot->dialog = NULL;
    }
}

static bool claim_names(struct config *config, struct loaded_package *package)
{
    FOR_EACH (entity, package->entities) {
        if (!check_name_is_free(config, entity->definition))
            return false;
        slot_of(config, entity->definition->name)->entity = entity;
    }
    FOR_EACH (dialog, package->definition->dialogs) {
        if (!check_name_is_free(config, *dialog))
            return false;
        slot_of(config, (*dialog)->name)->dialog = *dialog;
    }
    return true;
}

static bool check_implements(struct config *config, const struct live_rule *rule)
{
    if (rule->rule->kind != RULE_IMPLEMENTS)
        return true;
    const struct entity *target = slot_of(config, rule->rule->formula.mentions.at[0])->entity;
    if (!target || target->definition->kind == KIND_INTERFACE)
        return true;
    return report_error(config->diagnostics, rule->rule->place,
                        "%s implements the %s %s, which is not an interface", rule->owner->name,
                        kind_name(target->definition->kind), target->name);
}

static bool check_interfaces(struct config *config, const struct loaded_package *package)
{
    bool fine = true;
    FOR_EACH (entity, package->entities) {
        FOR_EACH (rule, entity->rules)
            fine &= check_implements(config, rule);
        struct mentions waiting = slot_of(config, entity->definition->name)->waiting;
        FOR_EACH (mention, waiting)
            fine &= check_implements(config, (*mention)->rule);
    }
    return fine;
}

static void make_rules(struct arena *arena, struct entity *entity)
{
    entity->rules.count = entity->definition->rules.count;
    entity->rules.at = arena_array(arena, struct live_rule, entity->rules.count);
    for (size_t i = 0; i < entity->rules.count; i++) {
        struct live_rule *rule = &entity->rules.at[i];
        rule->rule = &entity->definition->rules.at[i];
        rule->owner = entity;
        rule->mentions = arena_array(arena, struct mention, rule->rule->formula.mentions.count);
    }
}

static struct loaded_package *make_package(struct arena *arena,
                                           const struct package_definition *definition)
{
    struct loaded_package *package = arena_new(arena, struct loaded_package);
    package->version = definition->version;
    package->name = definition->version->package->name;
    package->definition = definition;
    package->entities.count = definition->entities.count;
    package->entities.at = arena_array(arena, struct entity, package->entities.count);
    for (size_t i = 0; i < package->entities.count; i++) {
        struct entity *entity = &package->entities.at[i];
        entity->definition = definition->entities.at[i];
        entity->name = entity->definition->name->text;
        entity->package = package;
        enum flavor flavor = entity->definition->flavor;
        entity->state.stored = 1U << SOURCE_DEFAULT;
        entity->state.settings[SOURCE_DEFAULT] =
            (struct setting){!flavor_has_flag(flavor), integer_value(flavor == FLAVOR_NONE)};
        make_rules(arena, entity);
    }
    return package;
}

static const struct name *name_of(const struct mention *mention)
{
    const struct live_rule *rule = mention->rule;
    return rule->rule->formula.mentions.at[mention - rule->mentions];
}

static void link_or_wait(struct config *config, struct mention *mention)
{
    struct slot *slot = slot_of(config, name_of(mention));
    mention->target = slot->entity;
    mention->waiting_since = ++config->engine->clock;
    vector_push(&config->arena, slot->entity ? &slot->entity->dependents : &slot->waiting, mention);
}

static void link_rule(struct config *config, struct live_rule *rule)
{
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++) {
        rule->mentions[i].rule = rule;
        link_or_wait(config, &rule->mentions[i]);
    }
    if (rule->rule->formula.is_indirect)
        vector_push(&config->arena, &config->engine->indirect_rules, rule);
}

/* What follows when one of a rule's names comes or goes. */
static void after_linking(struct config *config, struct live_rule *rule)
{
    if (rule->rule->kind == RULE_PARENT)
        follow_parent_rule(config, rule);
    else if (rule->rule->kind == RULE_IMPLEMENTS)
        recount_interface(config, rule->mentions[0].target, entity_is_live(rule->owner));
    else
        refresh_rule(config, rule);
}

static void link_own_mentions(struct config *config, struct loaded_package *package)
{
    FOR_EACH (entity, package->entities) {
        FOR_EACH (rule, entity->rules) {
            link_rule(config, rule);
            if (!rule_has_expression(rule->rule))
                after_linking(config, rule);
        }
    }
}

static int compare_waiting(const void *a, const void *b)
{
    uint64_t first = (*(struct mention *const *)a)->waiting_since;
    uint64_t second = (*(struct mention *const *)b)->waiting_since;
    return (first > second) - (first < second);
}

/* Oldest first, but those that began to wait in this operation go before all others. */
static void link_waiting_mentions(struct config *config, struct loaded_package *package)
{
    struct mentions ready = {0};
    FOR_EACH (entity, package->entities) {
        struct mentions *waiting = &slot_of(config, entity->definition->name)->waiting;
        FOR_EACH (mention, *waiting)
            vector_push(&config->arena, &ready, *mention);
        waiting->count = 0;
    }
    if (!ready.at)
        return;
    vector_sort(&ready, compare_waiting);
    size_t older = 0;
    while (older < ready.count && ready.at[older]->waiting_since <= config->engine->operation_start)
        older++;
    for (size_t i = 0; i < ready.count; i++) {
        struct mention *mention = ready.at[(older + i) % ready.count];
        link_or_wait(config, mention);
        after_linking(config, mention->rule);
    }
}

struct loaded_package *config_load(struct config *config, const struct package_version *version)
{
    const struct package_definition *definition = catalog_read(config->catalog, version);
    if (!definition)
        return NULL;
    struct loaded_package *package = make_package(&config->arena, definition);
    if (!claim_names(config, package) || !check_interfaces(config, package)) {
        release_names(config, package);
        return NULL;
    }
    vector_push(&config->arena, &config->packages, package);
    config->engine->entity_count += package->entities.count;
    FOR_EACH (entity, package->entities)
        place_natively(config, entity);

    link_own_mentions(config, package);
    link_waiting_mentions(config, package);
    FOR_EACH (entity, package->entities)
        FOR_EACH (rule, entity->rules)
            refresh_rule(config, rule);
    FOR_EACH (entity, package->entities)
        retest_activity(config, entity);
    put_setting(config, &package->entities.at[0], SOURCE_USER,
                (struct setting){true, text_value(version->name)}, SOURCE_USER);
    return package;
}

static void orphan_dependents(struct config *config, struct entity *entity)
{
    slot_of(config, entity->definition->name)->entity = NULL;
    while (entity->dependents.count) {
        struct mention *mention = entity->dependents.at[--entity->dependents.count];
        link_or_wait(config, mention);
        if (mention->rule->owner->package != entity->package)
            after_linking(config, mention->rule);
    }
}

static void drop_mention(struct mentions *mentions, const struct mention *mention)
{
    for (size_t i = mentions->count; i-- > 0;) {
        if (mentions->at[i] == mention) {
            vector_remove(mentions, i);
            return;
        }
    }
}

static void unlink_rule(struct config *config, struct live_rule *rule)
{
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++) {
        struct mention *mention = &rule->mentions[i];
        struct entity *target = mention->target;
        drop_mention(target ? &target->dependents : &slot_of(config, name_of(mention))->waiting,
                     mention);
        mention->target = NULL;
        if (rule->rule->kind == RULE_IMPLEMENTS)
            recount_interface(config, target, -entity_is_live(rule->owner));
    }
    for (size_t i = config->engine->indirect_rules.count; i-- > 0;)
        if (config->engine->indirect_rules.at[i] == rule)
            vector_remove(&config->engine->indirect_rules, i);
}

void config_unload(struct config *config, struct loaded_package *package)
{
    FOR_EACH (entity, package->entities)
        orphan_dependents(config, entity);
    FOR_EACH (entity, package->entities) {
        FOR_EACH (rule, entity->rules)
            unlink_rule(config, rule);
        /* It may still be in a queue, where it must now have no effect. */
        entity->rules.count = 0;
        detach(entity);
    }
    release_names(config, package);
    for (size_t i = config->packages.count; i-- > 0;)
        if (config->packages.at[i] == package)
            vector_remove(&config->packages, i);
}

void config_unload_marked(struct config *config, enum package_mark mark)
{
    for (size_t i = config->packages.count; i-- > 0;)
        if (config->packages.at[i]->marks & mark)
            config_unload(config, config->packages.at[i]);
}
