/* Inference never selects a provider, so a conflict that one would settle says how to choose it. */
#include "cdl/policy/providers.h"
#include "cdl/policy/rules.h"
#include "support/capture.h"

struct inquiry {
    struct review *review;
    struct entity *interface;
    const struct live_rule *rule;
};

/* A package that is not loaded is read quietly: its faults are no concern of this conflict. */
static bool can_provide(const struct inquiry *inquiry, const char *name)
{
    struct catalog *catalog = inquiry->review->config->catalog;
    struct capture capture;
    capture_begin(&capture, inquiry->review->arena, catalog->diagnostics);
    const struct package *package = repository_package(catalog->repository, name);
    const struct package_definition *definition =
        package ? catalog_read(catalog, package_find_version(package, NULL)) : NULL;
    capture_end(&capture);
    return definition && package_implements(definition, inquiry->interface->name);
}

static const char *choose(const struct inquiry *inquiry, const char *package)
{
    return arena_format(inquiry->review->arena, "To choose it: ecosconfig provider %s %s",
                        inquiry->interface->name, package);
}

/* For when any provider will do, but for `unwanted`, which may be NULL. */
static const char *choose_any(const struct inquiry *inquiry, const char *unwanted)
{
    const char *name = inquiry->interface->name;
    const char *preferred = config_preferred_provider(inquiry->review->config, name);
    const char *remark = "";
    if (preferred && !can_provide(inquiry, preferred))
        remark = arena_format(inquiry->review->arena,
                              "\necos.site prefers %s, which does not implement it", preferred);
    if (*remark || (preferred && unwanted && text_equal(preferred, unwanted)))
        preferred = NULL;
    return arena_format(inquiry->review->arena,
                        "To choose %s provider: ecosconfig provider %s %s\n"
                        "To list them: ecosconfig providers %s%s",
                        unwanted ? "another" : "a", name, preferred ? preferred : "PACKAGE", name,
                        remark);
}

struct descent {
    const char *interface;
    struct arena arena;
    struct table seen;
};

/* A provider that is this entity, or lies below it, or whose value or activity follows from it. */
static const struct entity *dependent_provider(struct descent *descent, const struct entity *entity)
{
    if (!table_add(&descent->arena, &descent->seen, entity->name))
        return NULL;
    if (definition_implements(entity->definition, descent->interface))
        return entity;
    const struct entity *found = NULL;
    FOR_EACH_CHILD (child, entity->children)
        found = found ? found : dependent_provider(descent, child);
    FOR_EACH (mention, entity->dependents) {
        enum rule_kind kind = (*mention)->rule->rule->kind;
        if (!found &&
            (kind == RULE_ACTIVE_IF || kind == RULE_DEFAULT_VALUE || kind == RULE_CALCULATED))
            found = dependent_provider(descent, (*mention)->rule->owner);
    }
    return found;
}

/* Inference also leaves an option alone if switching it would switch a provider. */
static const char *switch_by_hand(const struct inquiry *inquiry, const struct entity *option,
                                  bool wanted)
{
    if (!definition_is_settable(option->definition) ||
        !flavor_has_flag(option->definition->flavor) || entity_setting(option)->enabled == wanted)
        return NULL;
    struct descent descent = {.interface = inquiry->interface->name};
    const struct entity *provider = dependent_provider(&descent, option);
    arena_free(&descent.arena);
    if (!provider)
        return NULL;
    return arena_format(inquiry->review->arena,
                        "The provider %s depends on it. To switch it yourself: ecosconfig %s %s",
                        provider->package->name, wanted ? "enable" : "disable", option->name);
}

/* The name is not as `wanted`. */
static const char *hint_for_name(const struct inquiry *inquiry, size_t mention, bool wanted)
{
    const char *name = inquiry->rule->rule->formula.mentions.at[mention]->text;
    const struct entity *entity = inquiry->rule->mentions[mention].target;
    if (!entity)
        return wanted && can_provide(inquiry, name) ? choose(inquiry, name) : NULL;
    if (!definition_implements(entity->definition, inquiry->interface->name))
        return switch_by_hand(inquiry, entity, wanted);
    return wanted ? choose(inquiry, entity->package->name)
                  : choose_any(inquiry, entity->package->name);
}

/* Follows the parts of a goal that are not as they should be, down to a provider's name. */
static const char *hint_for(const struct inquiry *inquiry, const struct expression *goal,
                            bool wanted)
{
    struct value value;
    if (!config_evaluate(inquiry->review->config, inquiry->rule, goal, &value, NULL) ||
        value_is_true(value) == wanted)
        return NULL;
    if (goal->kind >= OP_NAME && goal->kind <= OP_IS_ENABLED)
        return hint_for_name(inquiry, goal->mention, wanted);
    if (goal->kind == OP_NOT)
        return hint_for(inquiry, goal->left, !wanted);
    if (goal->kind != OP_AND && goal->kind != OP_OR && goal->kind != OP_IMPLIES)
        return NULL;
    const char *hint = hint_for(inquiry, goal->right, wanted);
    return hint ? hint : hint_for(inquiry, goal->left, goal->kind == OP_IMPLIES ? !wanted : wanted);
}

static bool mentions(const struct live_rule *rule, const struct entity *entity)
{
    for (size_t i = 0; i < rule->rule->formula.mentions.count; i++)
        if (rule->mentions[i].target == entity)
            return true;
    return false;
}

void hint_at_providers(struct review *review, struct entity *interface)
{
    FOR_EACH (conflict, *review->conflicts) {
        if (conflict->kind != CONFLICT_UNSATISFIED)
            continue;
        struct inquiry inquiry = {review, interface, conflict->rule};
        const char *hint = hint_for(&inquiry, conflict->rule->rule->formula.root, true);
        if (!hint && mentions(conflict->rule, interface) &&
            !live_providers(review->config, interface).count)
            hint = choose_any(&inquiry, NULL);
        if (hint)
            review_remark(review, conflict, "%s", hint);
    }
}
