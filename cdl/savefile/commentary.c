/* The full savefile's comments. Teams keep these files in git, so the layout is the original's. */
#include "cdl/config/conflict.h"
#include "cdl/savefile/outline.h"
#include "cdl/savefile/printer.h"

#define LINE_ENDS "\n\r\x1a"
#define CONTINUED "\n    #     "

/* Adds text of several lines, with `joint` in place of whatever would end a comment. */
static void add_joined(struct buffer *out, const char *text, const char *joint)
{
    for (const char *end; (end = strpbrk(text, LINE_ENDS)); text = end + 1) {
        buffer_add_bytes(out, text, (size_t)(end - text));
        buffer_add(out, joint);
    }
    buffer_add(out, text);
}

/* A backslash at the end of a comment would make the next line a part of it. */
void print_comment_end(struct buffer *out)
{
    buffer_add(out, out->bytes[out->length - 1] == '\\' ? " \n" : "\n");
}

static void add_line(struct buffer *out, const char *label, const char *text)
{
    buffer_add(out, label);
    add_joined(out, text, CONTINUED);
    print_comment_end(out);
}

static void add_setting_line(struct printer *printer, const char *label, enum flavor flavor,
                             struct setting setting, const char *joint)
{
    printer->scratch.length = 0;
    print_setting(&printer->scratch, flavor, setting);
    buffer_add(printer->out, label);
    add_joined(printer->out, buffer_text(&printer->scratch), joint);
    buffer_add_char(printer->out, '\n');
}

static void add_rule(struct printer *printer, const char *label, const struct live_rule *rule)
{
    const struct name_list *names = &rule->rule->formula.mentions;
    add_line(printer->out, label, rule->rule->text);
    for (size_t i = 0; i < names->count; i++) {
        const struct entity *target = rule->mentions[i].target;
        buffer_add_all(printer->out, "    #     ", names->at[i]->text);
        add_setting_line(printer, target ? " == " : " (unknown) == ", FLAVOR_DATA,
                         (struct setting){.data = entity_value(target)}, CONTINUED);
    }
}

static void add_goals(struct printer *printer, const struct entity *entity, enum rule_kind kind,
                      const char *label)
{
    FOR_EACH (rule, entity->rules) {
        if (rule->rule->kind != kind)
            continue;
        add_rule(printer, label, rule);
        bool holds = config_goal_holds(printer->config, rule);
        buffer_add(printer->out, holds ? "    #   --> 1\n" : "    #   --> 0\n");
    }
}

static void add_description(struct buffer *out, const char *text)
{
    while (*text) {
        while (is_space(*text))
            text++;
        const char *end = text + strcspn(text, LINE_ENDS);
        buffer_add(out, "# ");
        buffer_add_bytes(out, text, (size_t)(end - text));
        buffer_add_char(out, '\n');
        text = end + (*end != '\0');
    }
}

static void add_heading(struct buffer *out, const char *label, const char *text)
{
    if (!text || !*text)
        return;
    buffer_add(out, label);
    add_joined(out, text, "\n# ");
    buffer_add_char(out, '\n');
}

static void add_implementors(struct buffer *out, const struct entity *interface)
{
    size_t start = out->length;
    FOR_EACH (mention, interface->dependents) {
        const struct entity *owner = (*mention)->rule->owner;
        if ((*mention)->rule->rule->kind == RULE_IMPLEMENTS)
            buffer_add_all(out, "    # Implemented by ", owner->name,
                           owner->state.active ? ", active" : ", inactive",
                           entity_setting(owner)->enabled ? ", enabled\n" : ", disabled\n");
    }
    /* The misspelling is the original's; mending it would change a line in every savefile. */
    if (out->length == start)
        buffer_add(out, "    # No options implement this inferface\n");
}

static void add_activity(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    const struct entity *parent = entity->parent;
    size_t start = out->length;
    if (!entity->state.active)
        buffer_add(out, "    # This option is not active\n");
    if (parent && !parent->state.active)
        buffer_add_all(out, "    # The parent ", parent->name, " is not active\n");
    if (parent && !entity_setting(parent)->enabled)
        buffer_add_all(out, "    # The parent ", parent->name, " is disabled\n");
    add_goals(printer, entity, RULE_ACTIVE_IF, "    # ActiveIf constraint: ");
    if (out->length > start)
        buffer_add_char(out, '\n');
}

static void add_fixed_value(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    enum flavor flavor = entity->definition->flavor;
    const struct setting *setting = entity_setting(entity);
    if (flavor == FLAVOR_NONE) {
        buffer_add(out, "    # There is no associated value.\n");
        return;
    }
    if (entity->definition->is_calculated)
        add_rule(printer, "    # Calculated value: ", entity_rule(entity, RULE_CALCULATED));
    else
        buffer_add(out, "    # This value cannot be modified here.\n");
    buffer_add_all(out, "    # Flavor: ", flavor_name(flavor), "\n");
    if (flavor == FLAVOR_DATA)
        buffer_add(out, "    # Current_value:");
    else
        buffer_add(out, setting->enabled ? "    # Current value: 1" : "    # Current value: 0");
    if (flavor_has_data(flavor))
        add_line(out, " ", value_text(setting->data));
    else
        buffer_add_char(out, '\n');
}

static void add_stored_values(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    if (entity_has_setting(entity, SOURCE_USER)) {
        print_stored_line(out, entity, SOURCE_USER);
    } else {
        buffer_add(out, "    # No user value, uncomment the following line to provide one.\n");
        add_setting_line(printer, "    # user_value ", entity->definition->flavor,
                         entity->state.settings[SOURCE_DEFAULT], "\n    # ");
    }
    if (entity_has_setting(entity, SOURCE_WIZARD)) {
        buffer_add(out, printer->prose.wizard);
        print_stored_line(out, entity, SOURCE_WIZARD);
    }
    if (entity_has_setting(entity, SOURCE_INFERRED)) {
        buffer_add(out, "    # The inferred value should not be edited directly.\n");
        print_stored_line(out, entity, SOURCE_INFERRED);
    }
    bool is_implied = entity->state.source == entity_highest_source(entity);
    buffer_add_all(out, is_implied ? "    # value_source " : "    value_source ",
                   source_name(entity->state.source), "\n");
}

static void add_settable_value(struct printer *printer, const struct entity *entity)
{
    enum flavor flavor = entity->definition->flavor;
    buffer_add_all(printer->out, "    # Flavor: ", flavor_name(flavor), "\n");
    add_stored_values(printer, entity);
    const struct live_rule *rule = entity_rule(entity, RULE_DEFAULT_VALUE);
    const char *label = "    # Default value: ";
    if (rule && rule->rule->formula.mentions.count) {
        add_rule(printer, label, rule);
        label = "    #   --> ";
    }
    add_setting_line(printer, label, flavor, entity->state.settings[SOURCE_DEFAULT], CONTINUED);
}

static void add_dependents(struct buffer *out, const struct entity *entity)
{
    if (entity->dependents.count)
        buffer_add(out, "\n    # The following properties are affected by this value\n");
    FOR_EACH (mention, entity->dependents) {
        const struct live_rule *rule = (*mention)->rule;
        if (!rule_has_expression(rule->rule))
            continue;
        buffer_add_all(out, "    # ", kind_name(rule->owner->definition->kind), " ",
                       rule->owner->name, CONTINUED, rule_label(rule->rule->kind));
        add_line(out, ": ", rule->rule->text);
    }
}

/* Tcl counts the braces in a block's comments too, so those without a partner get a backslash. */
void escape_stray_braces(struct printer *printer, size_t start)
{
    struct buffer *out = printer->out;
    const char *body = buffer_text(out) + start;
    long open = 0;
    for (const char *next = body; open >= 0 && (next = strpbrk(next, "\\{}")); next++) {
        open += (*next == '{') - (*next == '}');
        next += *next == '\\' && next[1];
    }
    if (open == 0)
        return;
    printer->scratch.length = 0;
    buffer_add(&printer->scratch, body);
    out->length = start;
    for (const char *next = buffer_text(&printer->scratch); *next; next++) {
        if (*next == '{' || *next == '}')
            buffer_add_char(out, '\\');
        else if (*next == '\\' && next[1])
            buffer_add_char(out, *next++);
        buffer_add_char(out, *next);
    }
}

static void add_body(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    if (entity->definition->kind == KIND_PACKAGE)
        buffer_add_all(out, printer->prose.package, "\n");
    if (entity->definition->kind == KIND_INTERFACE)
        add_implementors(out, entity);
    add_activity(printer, entity);
    if (definition_is_settable(entity->definition))
        add_settable_value(printer, entity);
    else
        add_fixed_value(printer, entity);
    const struct live_rule *legal_values = entity_rule(entity, RULE_LEGAL_VALUES);
    if (legal_values)
        add_rule(printer, "    # Legal values: ", legal_values);
    add_goals(printer, entity, RULE_REQUIRES, "    # Requires: ");
    add_dependents(out, entity);
}

static void add_block(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    add_heading(out, "# ", entity->definition->display);
    add_heading(out, "# doc: ", entity->definition->doc);
    add_description(out, entity->definition->description ? entity->definition->description : "");
    buffer_add(out, "#\n");
    print_block_start(out, entity);
    size_t start = out->length;
    add_body(printer, entity);
    escape_stray_braces(printer, start);
    print_block_end(out, entity);
}

/* Marks the start and the end of each list of children, and of the orphans. */
void print_contents_part(struct printer *printer)
{
    const struct config *config = printer->config;
    struct buffer *out = printer->out;
    buffer_add(out, "# ---- contents --------------------------------------------------------\n");
    buffer_add(out, OUTLINE_OPEN "\n");
    for (struct entity *entity = NULL; (entity = config_next_entity(config, entity));) {
        if (!entity->previous && (entity->parent || entity->siblings == &config->orphans))
            buffer_add(out, OUTLINE_OPEN "\n");
        add_block(printer, entity);
        if (entity->children.first)
            continue;
        for (const struct entity *last = entity; last && !last->next; last = last->parent)
            if (last->parent || last->siblings == &config->orphans)
                buffer_add(out, OUTLINE_CLOSE "\n");
    }
    buffer_add(out, OUTLINE_CLOSE "\n");
}

void print_conflicts_part(struct printer *printer)
{
    struct buffer *out = printer->out;
    struct conflicts conflicts = config_conflicts(printer->config);
    buffer_add(out, "# ---- conflicts -------------------------------------------------------\n");
    if (conflicts.count)
        buffer_format(out, "# There are %zu conflicts.\n", conflicts.count);
    else
        buffer_add(out, "# There are no conflicts.\n");
    FOR_EACH (conflict, conflicts) {
        buffer_add_all(out, "#\n# ", kind_name(conflict->entity->definition->kind), " ",
                       conflict->entity->name, "\n#   ");
        if (conflict->rule)
            buffer_add_all(out, "Property ", rule_label(conflict->rule->rule->kind), "\n#   ");
        add_joined(out, conflict->text, "\n#   ");
        print_comment_end(out);
    }
    buffer_add(out, conflicts.count ? "\n\n" : "\n");
}
