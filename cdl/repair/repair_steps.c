/* Describing steps, and taking them. */
#include "cdl/repair/repair_internal.h"

#include "cdl/config/word_edits.h"
#include "cdl/infer/infer.h"
#include "cdl/query/compare.h"
#include "support/capture.h"

enum { MOST_PASSES = 4 };

static const char *setting_text(struct arena *arena, const struct step *step)
{
    if (!flavor_has_data(step->flavor) || !step->setting.enabled)
        return arena_format(arena, "%s %s", step->setting.enabled ? "enable" : "disable",
                            step->name);
    return arena_format(arena, "set %s=%s", step->name, value_text(step->setting.data));
}

const char *step_text(struct arena *arena, const struct step *step)
{
    switch (step->kind) {
    case STEP_LOAD:
        if (step->version == package_find_version(step->version->package, NULL))
            return arena_format(arena, "add %s", step->name);
        return arena_format(arena, "add %s at version %s", step->name, step->version->name);
    case STEP_SWITCH_VERSION:
        return arena_format(arena, "version %s %s", step->version->name, step->name);
    case STEP_UNLOAD:
        return arena_format(arena, "remove %s", step->name);
    case STEP_SET:
        return setting_text(arena, step);
    case STEP_UNSET:
        return arena_format(arena, "unset %s", step->name);
    case STEP_DROP_INFERRED:
        break;
    }
    return arena_format(arena, "drop the inferred value of %s", step->name);
}

bool steps_contain(struct steps steps, const struct step *step)
{
    FOR_EACH (other, steps)
        if (text_equal(other->name, step->name) && other->kind == step->kind &&
            other->version == step->version && settings_agree(other->setting, step->setting))
            return true;
    return false;
}

bool steps_name(struct steps steps, const char *name)
{
    FOR_EACH (step, steps)
        if (text_equal(step->name, name))
            return true;
    return false;
}

struct steps steps_without(struct arena *arena, struct steps steps, size_t index)
{
    struct steps rest = {0};
    for (size_t i = 0; i < steps.count; i++)
        if (i != index)
            vector_push(arena, &rest, steps.at[i]);
    return rest;
}

bool steps_extend(struct arena *arena, struct steps *steps, struct step step)
{
    size_t same = 0;
    while (same < steps->count && !text_equal(steps->at[same].name, step.name))
        same++;
    if (same < steps->count) {
        const struct step *earlier = &steps->at[same];
        bool revises_version = earlier->version && step.kind == STEP_SWITCH_VERSION;
        bool revises_data = earlier->kind == STEP_SET && step.kind == STEP_SET &&
                            earlier->setting.enabled == step.setting.enabled;
        if (revises_version)
            step.kind = earlier->kind;
        else if (!revises_data && !(earlier->kind == STEP_UNSET && step.kind == STEP_SET))
            return false;
    }
    *steps = steps_without(arena, *steps, same);
    vector_push(arena, steps, step);
    return true;
}

static void take_value(struct config *config, struct entity *entity, const struct step *step)
{
    if (step->kind == STEP_SET) {
        config_amend(config, entity, step->setting);
    } else if (step->kind == STEP_UNSET) {
        config_forget(config, entity, SOURCE_USER);
        config_forget(config, entity, SOURCE_WIZARD);
    } else {
        config_forget(config, entity, SOURCE_INFERRED);
    }
    entity->origin = NOWHERE;
}

static void carry_values(struct config *config, const struct entity *old)
{
    struct entity *entity = config_find(config, old->name);
    if (!entity || !definition_is_settable(entity->definition) ||
        !definition_is_settable(old->definition) ||
        entity->definition->flavor != old->definition->flavor)
        return;
    for (enum source source = SOURCE_INFERRED; source < SOURCE_COUNT; source++)
        if (entity_has_setting(old, source))
            config_store(config, entity, source, old->state.settings[source]);
    config_carry_annotations(config, entity, old);
    config_select(config, entity, old->state.source);
}

/* Unlike the `version` command, this keeps the package's marks and its inferred values too. */
static bool switch_version(struct config *config, struct loaded_package *old,
                           const struct package_version *version)
{
    config_unload(config, old);
    struct loaded_package *package = config_load(config, version);
    if (!package)
        return false;
    package->marks = old->marks;
    FOR_EACH (entity, old->entities)
        carry_values(config, entity);
    return true;
}

static bool take_step(struct config *config, const struct step *step)
{
    if (step->kind == STEP_LOAD)
        return config_load(config, step->version) != NULL;
    struct entity *entity = config_find(config, step->name);
    if (!entity || (step->kind >= STEP_SET) != definition_is_settable(entity->definition))
        return report_error(config->diagnostics, NOWHERE, "the repair no longer applies to %s",
                            step->name);
    if (step->kind == STEP_SWITCH_VERSION)
        return switch_version(config, entity->package, step->version);
    if (step->kind == STEP_UNLOAD)
        config_unload(config, entity->package);
    else
        take_value(config, entity, step);
    return true;
}

static bool take_steps(struct config *config, struct steps steps, enum step_kind kind)
{
    FOR_EACH (step, steps)
        if (step->kind == kind && !take_step(config, step))
            return false;
    return config_settle(config);
}

/* Inference waits until all is loaded, or it would switch off what is about to become possible. */
bool repair_apply(struct config *config, const struct proposal *proposal)
{
    static const enum step_kind order[] = {STEP_UNLOAD, STEP_SWITCH_VERSION, STEP_LOAD, STEP_UNSET,
                                           STEP_SET};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        if (!take_steps(config, proposal->steps, order[i]))
            return false;
    infer_repeatedly(config, MOST_PASSES);
    return take_steps(config, proposal->steps, STEP_DROP_INFERRED);
}

struct config *steps_try(const struct config *config, struct steps steps)
{
    struct arena scratch = {0};
    struct capture capture;
    capture_begin(&capture, &scratch, config->diagnostics);
    struct config *copy = config_copy(config);
    if (copy && !repair_apply(copy, &(struct proposal){.steps = steps})) {
        config_free(copy);
        copy = NULL;
    }
    capture_end(&capture);
    arena_free(&scratch);
    return copy;
}
