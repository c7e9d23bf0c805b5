#include "cdl/lang/definition.h"

#include "support/path.h"

static const struct {
    const char *keyword;
    const char *label;
} rule_names[] = {
    [RULE_DEFAULT_VALUE] = {"default_value", "DefaultValue"},
    [RULE_CALCULATED] = {"calculated", "Calculated"},
    [RULE_ACTIVE_IF] = {"active_if", "ActiveIf"},
    [RULE_REQUIRES] = {"requires", "Requires"},
    [RULE_LEGAL_VALUES] = {"legal_values", "LegalValues"},
    [RULE_IMPLEMENTS] = {"implements", "Implements"},
    [RULE_PARENT] = {"parent", "Parent"},
};

const struct rule *definition_rule(const struct definition *definition, enum rule_kind kind)
{
    FOR_EACH (rule, definition->rules)
        if (rule->kind == kind)
            return rule;
    return NULL;
}

const char *package_header_name(struct arena *arena, const struct package_definition *package)
{
    if (package->define_header)
        return path_tidy(arena, package->define_header);
    const char *full = package->version->package->name;
    const char *underscore = strchr(full, '_');
    return text_lower_case(arena, arena_format(arena, "%s.h", underscore ? underscore + 1 : full));
}

const char *kind_name(enum entity_kind kind)
{
    static const char *const names[] = {"package",   "component", "option",
                                        "interface", "dialog",    "wizard"};
    return names[kind];
}

const char *flavor_name(enum flavor flavor)
{
    static const char *const names[] = {"none", "bool", "data", "booldata"};
    return names[flavor];
}

const char *rule_keyword(enum rule_kind kind)
{
    return rule_names[kind].keyword;
}

const char *rule_label(enum rule_kind kind)
{
    return rule_names[kind].label;
}
