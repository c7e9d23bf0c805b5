/* get, set, enable, disable and unset. */
#include "admin/ecosconfig/context.h"

#include "admin/report/entity.h"
#include "cdl/config/trial.h"
#include "cdl/query/describe.h"
#include "cdl/query/explain.h"
#include "cdl/query/search.h"
#include "cdl/workspace/edit.h"
#include "cdl/workspace/leftovers.h"

static bool run_get(struct context *context, struct words names)
{
    struct entities entities = {0};
    FOR_EACH (name, names) {
        struct entity *entity = search_loaded_or_report(context->config, *name);
        if (entity)
            vector_push(&context->arena, &entities, entity);
    }
    /* Scripts go by the position of a line, so a part of the answer would mislead. */
    if (entities.count < names.count)
        return false;
    json_t *values = context->json ? json_put_array(context->json, "values") : NULL;
    FOR_EACH (entity, entities) {
        if (values)
            json_array_append_new(values, json_state(*entity));
        else
            puts(value_text(entity_value(*entity)));
    }
    return true;
}

const struct command get_command = {
    .name = "get",
    .usage = "NAME...",
    .summary = "print values, as an expression sees them",
    .run = run_get,
    .operands = {1, ANY_NUMBER},
    .needs = LOADS,
};

/* Takes the operator and the value off `*name`. */
static bool parse_assignment(struct context *context, const char **name, struct edit *edit)
{
    const char *word = *name;
    size_t length = strcspn(word, "=");
    edit->text = word + length + 1;
    if (length && word[length] && strchr("+-", word[length - 1]))
        edit->kind = word[--length] == '+' ? EDIT_ADD_WORDS : EDIT_DROP_WORDS;
    if (!length || !word[length]) {
        report_error(&context->diagnostics, NOWHERE, "`%s` is not an assignment", word);
        return report_hint(&context->diagnostics,
                           "write NAME=VALUE, NAME+=WORD or NAME-=WORD, as one argument");
    }
    *name = arena_copy_part(&context->arena, word, length);
    return true;
}

static bool parse_edits(struct context *context, enum edit_kind kind, struct words arguments,
                        struct edits *edits)
{
    FOR_EACH (argument, arguments) {
        const char *name = *argument;
        struct edit edit = {.kind = kind};
        if (kind == EDIT_SET && !parse_assignment(context, &name, &edit))
            continue;
        edit.entity = search_loaded_or_report(context->config, name);
        if (edit.entity)
            vector_push(&context->arena, edits, edit);
    }
    return edits->count == arguments.count;
}

static void warn_if_inactive(struct context *context, const struct entity *entity)
{
    if (entity->state.active)
        return;
    report_warning(&context->diagnostics, NOWHERE,
                   "%s is inactive, so its value is kept but has no effect", entity->name);
    explain_inactivity(context->config, entity, &context->arena);
}

static void warn_of_leftovers(struct context *context, const struct config *before)
{
    struct arena *arena = &context->arena;
    struct entities leftovers = leftovers_find(before, context->config, arena);
    struct words names = {0};
    FOR_EACH (entity, leftovers) {
        report_warning(
            &context->diagnostics, NOWHERE, "%s stays as inferred (%s), though the cause is gone",
            (*entity)->name,
            describe_setting(arena, (*entity)->definition->flavor, *entity_setting(*entity)));
        vector_push(arena, &names, (*entity)->name);
    }
    if (names.count)
        report_hint(&context->diagnostics, "to go back to the default: ecosconfig unset %s",
                    words_join(arena, names, " "));
}

static bool run_edits(struct context *context, enum edit_kind kind, struct words arguments)
{
    struct edits edits = {0};
    if (!parse_edits(context, kind, arguments, &edits))
        return false;
    /* A project infers afresh, so nothing can be left over. */
    struct config *before = context->workspace.project ? NULL : config_copy(context->config);
    bool applied = edits_apply(context->config, edits) &&
                   workspace_note_edits(&context->workspace, context->config, edits);
    bool succeeded = applied && context_resolve_and_save(context);
    if (before && !context->diagnostics.errors)
        warn_of_leftovers(context, before);
    config_free(before);
    if (!applied)
        return false;

    /* Only now, since inference may have made an option active. */
    json_t *values = context->json ? json_put_array(context->json, "values") : NULL;
    struct table seen = {0};
    FOR_EACH (edit, edits) {
        const struct entity *entity = config_find(context->config, edit->entity->name);
        if (!entity || !table_add(&context->arena, &seen, entity->name))
            continue;
        if (kind != EDIT_UNSET)
            warn_if_inactive(context, entity);
        if (values)
            json_array_append_new(values, json_state(entity));
    }
    return succeeded;
}

static bool run_set(struct context *context, struct words assignments)
{
    return run_edits(context, EDIT_SET, assignments);
}

const struct command set_command = {
    .name = "set",
    .usage = "NAME=VALUE...",
    .summary = "give options values; += and -= add and drop a word",
    .run = run_set,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
};

static bool run_enable(struct context *context, struct words names)
{
    return run_edits(context, EDIT_ENABLE, names);
}

const struct command enable_command = {
    .name = "enable",
    .usage = "NAME...",
    .summary = "switch options on",
    .run = run_enable,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
};

static bool run_disable(struct context *context, struct words names)
{
    return run_edits(context, EDIT_DISABLE, names);
}

const struct command disable_command = {
    .name = "disable",
    .usage = "NAME...",
    .summary = "switch options off",
    .run = run_disable,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
};

static bool run_unset(struct context *context, struct words names)
{
    return run_edits(context, EDIT_UNSET, names);
}

const struct command unset_command = {
    .name = "unset",
    .usage = "NAME...",
    .summary = "take back the values given to options",
    .run = run_unset,
    .operands = {1, ANY_NUMBER},
    .needs = CHANGES,
};
