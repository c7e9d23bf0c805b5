/* The properties that say what to compile, make and define. */
#include "cdl/lang/reader.h"

enum { LOWEST_PRIORITY = 1, HIGHEST_PRIORITY = 1024, MAKE_PRIORITY = 300, OBJECT_PRIORITY = 100 };

static struct action *add_action(struct script_call *call, const struct property *property,
                                 enum action_kind kind)
{
    struct arena *arena = property->reader->arena;
    struct action action = {.kind = kind,
                            .place = script_place(call),
                            .library = property->library,
                            .format = property->format,
                            .in_system_header = property->file != NULL};
    for (size_t i = 0; property->first + i < call->count; i++)
        vector_push(arena, &action.words, property_word(call, property, i));
    vector_push(arena, &property->owner->actions, action);
    return &property->owner->actions.at[property->owner->actions.count - 1];
}

void on_compile(struct script_call *call)
{
    struct property property;
    if (accept_property(call, &property))
        add_action(call, &property, ACTION_COMPILE);
}

void on_define(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    if (property.file && !text_equal(property.file, "system.h"))
        script_error(call, "-file can only name system.h, not `%s`", property.file);
    const struct action *action = add_action(call, &property, command_variant(call));
    FOR_EACH (symbol, action->words)
        check_identifier(call, *symbol);
}

void on_define_proc(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct action *action = add_action(call, &property, ACTION_DEFINE_PROC);
    action->place = script_word_place(call, property.first);
    check_code(call, action->words.at[0]);
}

static const char *skip_space(const char *text)
{
    while (is_space(*text))
        text++;
    return text;
}

static const char *take_until(struct arena *arena, const char **text, const char *stops)
{
    size_t length = strcspn(*text, stops);
    const char *taken = arena_copy_part(arena, *text, length);
    *text += length;
    return taken;
}

/* Returns NULL, or the part that the step lacks. */
static const char *parse_step(struct arena *arena, const char *text, struct custom_step *step)
{
    text = skip_space(text);
    step->target = take_until(arena, &text, ": \t\n");
    text = skip_space(text);
    if (!*step->target)
        return "a target";
    if (*text != ':')
        return "a colon after its one target";
    text += 1 + strspn(text + 1, " \t");
    step->prerequisites = take_until(arena, &text, "\n;");
    if (!*step->prerequisites)
        return "a prerequisite";
    /* Blanks pass for a recipe: real packages have such steps. */
    if (!*text || !text[1])
        return "a recipe";
    for (text++; *(text = skip_space(text));)
        vector_push(arena, &step->recipe, take_until(arena, &text, "\n"));
    return NULL;
}

void on_custom_step(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct action *action = add_action(call, &property, command_variant(call));
    int64_t priority = action->kind == ACTION_MAKE ? MAKE_PRIORITY : OBJECT_PRIORITY;
    if (property.priority && (!value_to_integer(text_value(property.priority), &priority) ||
                              priority < LOWEST_PRIORITY || priority > HIGHEST_PRIORITY))
        script_error(call, "the priority must be a number from %d to %d, not `%s`", LOWEST_PRIORITY,
                     HIGHEST_PRIORITY, property.priority);
    struct custom_step *step = arena_new(property.reader->arena, struct custom_step);
    step->priority = (int)priority;
    action->step = step;
    const char *lack = parse_step(property.reader->arena, action->words.at[0], step);
    if (lack) {
        script_error(call, "this `%s` step lacks %s", call->command->name, lack);
        report_hint(call->diagnostics, "write TARGET : PREREQUISITES, and then a command a line");
    }
}
