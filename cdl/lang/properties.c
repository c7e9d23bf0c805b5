/* The properties that describe an entity, and those that make its rules. */
#include "cdl/lang/reader.h"

void on_text(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct package_definition *package = property.reader->package;
    const char **fields[] = {
        [TEXT_DISPLAY] = &property.owner->display,
        [TEXT_DESCRIPTION] = &property.owner->description,
        [TEXT_DOC] = &property.owner->doc,
        [TEXT_DEFINE_FORMAT] = &property.owner->define_format,
        [TEXT_DEFINE_HEADER] = &package->define_header,
        [TEXT_INCLUDE_DIR] = &package->include_dir,
        [TEXT_LIBRARY] = &package->library,
    };
    *fields[command_variant(call)] = property_word(call, &property, 0);
}

void on_flag(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    if (command_variant(call) == FLAG_NO_DEFINE)
        property.owner->no_define = true;
    else
        property.reader->package->hardware = true;
}

void on_flavor(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    const char *word = property_word(call, &property, 0);
    enum flavor first = property.owner->kind == KIND_INTERFACE ? FLAVOR_BOOL : FLAVOR_NONE;
    for (enum flavor flavor = first; flavor <= FLAVOR_BOOLDATA; flavor++) {
        if (text_abbreviates(word, flavor_name(flavor))) {
            property.owner->flavor = flavor;
            return;
        }
    }
    script_error(call, "%s cannot have the flavor `%s`", property.owner->name->text, word);
    report_hint(call->diagnostics, "use %sbool, data or booldata", first ? "" : "none, ");
}

void on_script(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    property.reader->open->script_file = property_word(call, &property, 0);
    property.reader->open->script_place = script_place(call);
}

void on_include_files(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct package_definition *package = property.reader->package;
    package->has_include_files = true;
    for (size_t i = 0; property.first + i < call->count; i++)
        vector_push(property.reader->arena, &package->include_files,
                    property_word(call, &property, i));
}

void on_ignored(struct script_call *call)
{
    struct property property;
    accept_property(call, &property);
}

void on_code(struct script_call *call)
{
    struct property property;
    if (accept_property(call, &property))
        check_code(call, property_word(call, &property, 0));
}

void on_screen(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct open_entity *wizard = property.reader->open;
    int64_t number = 0;
    if (!value_to_integer(text_value(property_word(call, &property, 0)), &number))
        script_error(call, "`screen` needs a number first");
    FOR_EACH (other, wizard->screens)
        if (*other == number)
            script_error(call, "the wizard has a screen with this number already");
    vector_push(property.reader->arena, &wizard->screens, number);
    check_code(call, property_word(call, &property, 1));
}

bool check_code(struct script_call *call, const char *code)
{
    return script_is_complete(code) ||
           script_error(call, "the code of `%s` leaves a brace, bracket or quote open",
                        call->command->name);
}

static const char *join_words(struct script_call *call, const struct property *property)
{
    if (call->count == property->first + 1)
        return property_word(call, property, 0);
    struct buffer joined = {0};
    for (size_t i = property->first; i < call->count; i++) {
        struct span word = script_word(call, i);
        buffer_add(&joined, i > property->first ? " " : "");
        buffer_add_bytes(&joined, word.at, word.length);
    }
    return buffer_finish(&joined, property->reader->arena);
}

static enum formula_syntax syntax_of(enum rule_kind kind)
{
    if (kind == RULE_LEGAL_VALUES)
        return FORMULA_LIST;
    return kind == RULE_ACTIVE_IF || kind == RULE_REQUIRES ? FORMULA_GOAL : FORMULA_ORDINARY;
}

void on_formula(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct reader *reader = property.reader;
    struct rule rule = {.kind = command_variant(call), .place = script_place(call)};
    rule.text = join_words(call, &property);
    const char *fault =
        formula_parse(&rule.formula, syntax_of(rule.kind), rule.text, &reader->catalog->names);
    if (fault) {
        script_error(call, "bad expression in the `%s` of %s: %s", call->command->name,
                     property.owner->name->text, fault);
        if (!*rule.text && call->count > property.first)
            report_hint(call->diagnostics, "Tcl drops the quotes: write an empty string as {\"\"}");
        return;
    }
    property.owner->is_calculated |= rule.kind == RULE_CALCULATED;
    vector_push(reader->arena, &property.owner->rules, rule);
}

void on_reference(struct script_call *call)
{
    struct property property;
    if (!accept_property(call, &property))
        return;
    struct reader *reader = property.reader;
    struct rule rule = {.kind = command_variant(call), .place = script_place(call)};
    rule.text = property_word(call, &property, 0);
    bool is_parent = rule.kind == RULE_PARENT;
    if (is_parent && text_equal(rule.text, property.owner->name->text))
        script_error(call, "%s cannot be its own parent", rule.text);
    if ((*rule.text || !is_parent) && check_identifier(call, rule.text))
        vector_push(reader->arena, &rule.formula.mentions,
                    names_intern(&reader->catalog->names, span_of(rule.text)));
    vector_push(reader->arena, &property.owner->rules, rule);
}
