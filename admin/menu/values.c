/* Changing the value of an option or a component. */
#include "admin/menu/session.h"

#include "cdl/query/describe.h"
#include "cdl/workspace/edit.h"

static bool make_edit(struct session *session, const struct entity *entity, enum edit_kind kind,
                      const char *text)
{
    static const char *const verbs[] = {[EDIT_SET] = "set",
                                        [EDIT_ENABLE] = "enable",
                                        [EDIT_DISABLE] = "disable",
                                        [EDIT_UNSET] = "unset"};
    struct arena *arena = &session->scratch;
    const char *change =
        arena_format(arena, "%s %s%s%s", verbs[kind], entity->name, text ? "=" : "",
                     text ? describe_value(arena, text_value(text)) : "");
    struct config *draft = config_copy(session->config);
    if (!draft)
        return false;
    struct edit edit = {kind, config_find(draft, entity->name), text};
    bool is_active = entity->state.active;
    if (!session_commit(session, draft, edit_apply(draft, edit), change))
        return false;
    if (!is_active && kind != EDIT_UNSET)
        session_say(session, "No effect while it is inactive: %s", change);
    return true;
}

/* This is only a slip, so it is reported in the status line and not in a dialog. */
static bool takes_values(struct session *session, const struct entity *entity)
{
    if (!definition_is_settable(entity->definition))
        session_say(session, "This %s is %s, and takes no value.",
                    kind_name(entity->definition->kind), describe_source(entity));
    return definition_is_settable(entity->definition);
}

static void set_flag(struct session *session, const struct entity *entity, bool enabled)
{
    if (!takes_values(session, entity))
        return;
    if (flavor_has_flag(entity->definition->flavor))
        make_edit(session, entity, enabled ? EDIT_ENABLE : EDIT_DISABLE, NULL);
    else
        session_say(session, "This has no switch, only a value: e edits it.");
}

static bool is_package(const struct entity *entity)
{
    return entity->definition->kind == KIND_PACKAGE;
}

void switch_on(struct session *session, struct entity *entity)
{
    if (!is_package(entity))
        set_flag(session, entity, true);
}

void switch_off(struct session *session, struct entity *entity)
{
    if (is_package(entity))
        remove_package(session, entity);
    else
        set_flag(session, entity, false);
}

void toggle(struct session *session, struct entity *entity)
{
    if (is_package(entity))
        remove_package(session, entity);
    else if (flavor_has_flag(entity->definition->flavor))
        set_flag(session, entity, !entity_setting(entity)->enabled);
    else
        edit_data(session, entity);
}

void reset_value(struct session *session, struct entity *entity)
{
    if (entity_highest_source(entity) == SOURCE_DEFAULT)
        session_say(session, "This has no stored value to drop.");
    else if (takes_values(session, entity))
        make_edit(session, entity, EDIT_UNSET, NULL);
}

static void choose_data(struct session *session, const struct entity *entity,
                        struct legal_values legal)
{
    struct arena *arena = &session->scratch;
    struct choices choices = {0};
    FOR_EACH (item, legal) {
        const char *text = arena_copy(arena, value_text(item->first));
        add_radio_choice(arena, &choices, text, text,
                         value_equal(item->first, entity_setting(entity)->data));
    }
    const char *chosen = dialog_choose(
        session_dialog(session, entity_label(entity), "Enter choose  Esc cancel"), choices);
    if (chosen)
        make_edit(session, entity, EDIT_SET, chosen);
}

/* What is refused stays in the field, to be corrected. */
static void type_data(struct session *session, const struct entity *entity,
                      struct legal_values legal)
{
    struct arena *arena = &session->scratch;
    struct dialog dialog =
        session_dialog(session, entity_label(entity), "Enter set  Ctrl-U clear  Esc cancel");
    const char *text = arena_copy(arena, value_text(entity_setting(entity)->data));
    const char *explanation = legal.count
                                  ? arena_format(arena, "%s\nLegal values: %s", entity->name,
                                                 describe_legal_values(arena, legal))
                                  : entity->name;
    while ((text = dialog_input(dialog, explanation, text, arena))) {
        struct capture capture;
        capture_begin(&capture, arena, session->diagnostics);
        bool accepted = make_edit(session, entity, EDIT_SET, text);
        struct diagnostic_list messages = capture_end(&capture);
        if (accepted) {
            capture_replay(messages, session->diagnostics, SEVERITY_ERROR);
            return;
        }
        explanation = session_messages(session, messages);
    }
}

static bool can_be_listed(struct legal_values legal)
{
    FOR_EACH (item, legal)
        if (item->is_range)
            return false;
    return legal.count;
}

void edit_data(struct session *session, struct entity *entity)
{
    if (is_package(entity)) {
        choose_version(session, entity);
        return;
    }
    if (!takes_values(session, entity))
        return;
    struct legal_values legal = entity_legal_values(session->config, entity, &session->scratch);
    if (!flavor_has_data(entity->definition->flavor))
        session_say(session, "This is only a switch: Space turns it on and off.");
    else if (can_be_listed(legal))
        choose_data(session, entity, legal);
    else
        type_data(session, entity, legal);
}
