/* The commands of CDL, and the checks that follow from their tags. */
#include "cdl/lang/arguments.h"
#include "cdl/lang/reader.h"

#define AS(variant) ((variant) << VARIANT_SHIFT)

enum { IN_ALL = IN_PCOI | IN_D | IN_W, LISTS = REPEATS | ANY_WORDS };

static const struct script_command commands[] = {
    {"cdl_package", on_entity, AS(KIND_PACKAGE)},
    {"cdl_component", on_entity, AS(KIND_COMPONENT)},
    {"cdl_option", on_entity, AS(KIND_OPTION)},
    {"cdl_interface", on_entity, AS(KIND_INTERFACE)},
    {"cdl_dialog", on_entity, AS(KIND_DIALOG)},
    {"cdl_wizard", on_entity, AS(KIND_WIZARD)},

    {"display", on_text, IN_ALL | AS(TEXT_DISPLAY)},
    {"description", on_text, IN_ALL | AS(TEXT_DESCRIPTION)},
    {"doc", on_text, IN_ALL | AS(TEXT_DOC)},
    {"parent", on_reference, IN_ALL | AS(RULE_PARENT)},
    {"script", on_script, IN_C},

    {"flavor", on_flavor, IN_C | IN_O | IN_I},
    {"default_value", on_formula, IN_C | IN_O | ANY_WORDS | AS(RULE_DEFAULT_VALUE)},
    {"calculated", on_formula, IN_C | IN_O | ANY_WORDS | AS(RULE_CALCULATED)},
    {"legal_values", on_formula, IN_C | IN_O | IN_I | ANY_WORDS | AS(RULE_LEGAL_VALUES)},
    {"active_if", on_formula, IN_PCOI | LISTS | AS(RULE_ACTIVE_IF)},
    {"requires", on_formula, IN_PCOI | LISTS | AS(RULE_REQUIRES)},
    {"implements", on_reference, IN_PCOI | REPEATS | AS(RULE_IMPLEMENTS)},

    {"compile", on_compile, IN_PCOI | LISTS | WITH_LIBRARY},
    {"make", on_custom_step, IN_PCOI | REPEATS | WITH_PRIORITY | AS(ACTION_MAKE)},
    {"make_object", on_custom_step,
     IN_PCOI | REPEATS | WITH_PRIORITY | WITH_LIBRARY | AS(ACTION_MAKE_OBJECT)},
    {"library", on_text, IN_P | FIRST_COUNTS | AS(TEXT_LIBRARY)},
    {"include_dir", on_text, IN_P | FIRST_COUNTS | AS(TEXT_INCLUDE_DIR)},
    {"include_files", on_include_files, IN_P | LISTS},
    {"hardware", on_flag, IN_P | FIRST_COUNTS | NO_WORDS | AS(FLAG_HARDWARE)},

    {"define", on_define, IN_PCOI | REPEATS | WITH_FILE | WITH_FORMAT | AS(ACTION_DEFINE)},
    {"if_define", on_define, IN_PCOI | REPEATS | TWO_WORDS | WITH_FILE | AS(ACTION_IF_DEFINE)},
    {"define_proc", on_define_proc, IN_PCOI | REPEATS},
    {"define_format", on_text, IN_PCOI | AS(TEXT_DEFINE_FORMAT)},
    {"define_header", on_text, IN_P | AS(TEXT_DEFINE_HEADER)},
    {"no_define", on_flag, IN_PCOI | NO_WORDS | AS(FLAG_NO_DEFINE)},

    /* The rest are checked, and have no effect. */
    {"object", on_ignored, IN_PCOI | LISTS | WITH_LIBRARY},
    {"makefile", on_ignored, IN_P | FIRST_COUNTS},
    {"group", on_ignored, IN_PCOI | REPEATS},
    {"dialog", on_ignored, IN_C | IN_O},
    {"wizard", on_ignored, IN_P | IN_C | IN_O},
    {"build_proc", on_code, IN_PCOI | REPEATS},
    {"license_proc", on_code, IN_P},
    {"install_proc", on_code, IN_P},
    {"check_proc", on_code, IN_C | IN_O},
    {"entry_proc", on_code, IN_C | IN_O},
    {"init_proc", on_code, IN_D | IN_W},
    {"confirm_proc", on_code, IN_D | IN_W | MANDATORY},
    {"cancel_proc", on_code, IN_D | IN_W | MANDATORY},
    {"display_proc", on_code, IN_D | MANDATORY},
    {"update_proc", on_code, IN_D},
    {"decoration_proc", on_code, IN_W},
    {"screen", on_screen, IN_W | REPEATS | TWO_WORDS | MANDATORY},
};

_Static_assert(COUNT_OF(commands) <= 64, "open_entity.seen has a bit for each command");

const struct script_language cdl_language = {commands, COUNT_OF(commands), NULL};

static bool check_place(struct script_call *call, const struct open_entity *open)
{
    if (!open) {
        script_error(call, "`%s` stands outside any entity", call->command->name);
        return report_hint(call->diagnostics, "look for a close-brace too many above");
    }
    const struct definition *owner = open->definition;
    if (!(call->tag & 1 << owner->kind))
        return script_error(call, "%s %s cannot have `%s`", kind_name(owner->kind),
                            owner->name->text, call->command->name);
    return true;
}

static size_t take_property_options(struct script_call *call, struct property *property)
{
    static const char *const names[] = {"library", "priority", "file", "format"};
    const char **values[] = {&property->library, &property->priority, &property->file,
                             &property->format};
    struct command_option options[COUNT_OF(names)];
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (call->tag & WITH_LIBRARY << i)
            options[count++] = (struct command_option){names[i], true, NULL};
    size_t first = take_options(call, options, count, property->reader->arena);
    for (size_t i = 0, taken = 0; taken < count; i++)
        if (call->tag & WITH_LIBRARY << i)
            *values[i] = options[taken++].value;
    return first;
}

static bool check_word_count(struct script_call *call, size_t given)
{
    size_t wanted = call->tag & NO_WORDS ? 0 : call->tag & TWO_WORDS ? 2 : 1;
    if (call->tag & ANY_WORDS || given == wanted)
        return true;
    script_error(call, "`%s` takes %zu argument%s, not %zu", call->command->name, wanted,
                 plural_ending(wanted), given);
    if (given > wanted && wanted)
        report_hint(call->diagnostics, "put quotes or braces around a text that has blanks");
    return false;
}

bool accept_property(struct script_call *call, struct property *property)
{
    struct reader *reader = call->data;
    struct open_entity *open = reader->open;
    if (!check_place(call, open))
        return false;
    *property = (struct property){.reader = reader, .owner = open->definition};
    property->first = take_property_options(call, property);
    if (!check_word_count(call, call->count - property->first))
        return false;
    uint64_t bit = (uint64_t)1 << (call->command - commands);
    bool repeated = open->seen & bit && !(call->tag & REPEATS);
    open->seen |= bit;
    if (repeated && !(call->tag & FIRST_COUNTS))
        script_error(call, "%s has a second `%s`", property->owner->name->text,
                     call->command->name);
    return !repeated;
}

const char *property_word(struct script_call *call, const struct property *property, size_t index)
{
    return script_copy_word(call, property->first + index, property->reader->arena);
}

bool check_identifier(struct script_call *call, const char *word)
{
    return text_is_identifier(word) ||
           script_error(call, "`%s` needs a C identifier, not `%s`", call->command->name, word);
}
