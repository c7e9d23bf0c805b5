/* Explanations: expressions, and conflicts. */
#include "cdl/query/explainer.h"

#include "cdl/query/describe.h"

/* Terms that nest deeper are shown by their names alone. */
enum { DEEPEST_TERM = 6 };

struct expressions {
    VECTOR_OF(const struct expression *);
};

static const char *name_in(const struct live_rule *rule, const struct expression *expression)
{
    return rule->rule->formula.mentions.at[expression->mention]->text;
}

static bool has_mention(const struct expression *expression)
{
    return expression->kind > OP_CONSTANT && expression->kind <= OP_GET_DATA;
}

static bool is_true(struct config *config, const struct live_rule *rule,
                    const struct expression *expression)
{
    struct value result;
    config_evaluate(config, rule, expression, &result, NULL);
    return value_is_true(result);
}

/* Leaves out the branch not taken, and an operand that the other one overrules. */
static void find_deciding(struct explainer *explainer, const struct live_rule *rule,
                          const struct expression *expression, struct words *names)
{
    if (!expression || expression->kind == OP_CONSTANT)
        return;
    if (has_mention(expression)) {
        vector_push(explainer->arena, names, name_in(rule, expression));
        return;
    }
    const struct expression *first = expression->left;
    const struct expression *second = expression->right;
    if (expression->kind == OP_CHOICE) {
        second = is_true(explainer->config, rule, expression->condition) ? first : second;
        first = expression->condition;
    } else if (expression->kind == OP_AND || expression->kind == OP_OR) {
        bool overruling = expression->kind == OP_OR;
        bool first_decides = is_true(explainer->config, rule, first) == overruling;
        bool second_decides = is_true(explainer->config, rule, second) == overruling;
        first = second_decides && !first_decides ? NULL : first;
        second = first_decides && !second_decides ? NULL : second;
    }
    find_deciding(explainer, rule, first, names);
    find_deciding(explainer, rule, second, names);
}

static void add_name_once(struct explainer *explainer, struct reasons *reasons, const char *name)
{
    FOR_EACH (reason, *reasons)
        if ((*reason)->name && text_equal((*reason)->name, name))
            return;
    add_name(explainer, reasons, name);
}

void add_deciding_names(struct explainer *explainer, struct reasons *reasons,
                        const struct live_rule *rule, const struct entity *left_out)
{
    struct words names = {0};
    find_deciding(explainer, rule, rule->rule->formula.root, &names);
    FOR_EACH (item, rule->rule->formula.items) {
        find_deciding(explainer, rule, item->first, &names);
        find_deciding(explainer, rule, item->last, &names);
    }
    FOR_EACH (name, names)
        if (!left_out || !text_equal(*name, left_out->name))
            add_name_once(explainer, reasons, *name);
}

/* A && B && C has three operands. */
static void find_operands(struct arena *arena, const struct expression *expression,
                          struct expressions *operands)
{
    if (expression->condition)
        vector_push(arena, operands, expression->condition);
    if (expression->right && !expression->condition && expression->left->kind == expression->kind)
        find_operands(arena, expression->left, operands);
    else
        vector_push(arena, operands, expression->left);
    if (expression->right)
        vector_push(arena, operands, expression->right);
}

static struct reason *add_term_value(struct explainer *explainer, struct reasons *reasons,
                                     const struct live_rule *rule, const struct expression *term)
{
    struct arena *arena = explainer->arena;
    const char *text = expression_text(arena, &rule->rule->formula, term);
    struct value result;
    if (!config_evaluate(explainer->config, rule, term, &result, NULL))
        return add_reason(explainer, reasons, REASON_TERM, NOWHERE, "(%s) cannot be evaluated",
                          text);
    struct reason *reason = add_reason(explainer, reasons, REASON_TERM, NOWHERE, "(%s) is %s", text,
                                       describe_value(arena, result));
    reason->value = arena_copy(arena, value_text(result));
    return reason;
}

/* The whole expression, at depth 0, needs no line of its own: the conflict is that line. */
static void add_term(struct explainer *explainer, struct reasons *reasons,
                     const struct live_rule *rule, const struct expression *term, unsigned depth)
{
    if (!term || term->kind == OP_CONSTANT ||
        (term->kind == OP_NEGATE && term->left->kind == OP_CONSTANT))
        return;
    if (term->kind != OP_NAME && depth > 0 && depth <= DEEPEST_TERM)
        reasons = &add_term_value(explainer, reasons, rule, term)->because;
    if (has_mention(term)) {
        add_name_once(explainer, reasons, name_in(rule, term));
        return;
    }
    struct expressions operands = {0};
    find_operands(explainer->arena, term, &operands);
    FOR_EACH (operand, operands)
        add_term(explainer, reasons, rule, *operand, depth + 1);
}

static void add_remedy(struct explainer *explainer, struct reasons *reasons,
                       const struct remedy *remedy)
{
    if (remedy->kind == REMEDY_SWITCH_OFF)
        add_reason(explainer, reasons, REASON_REMARK, NOWHERE, "a way out: switch off %s",
                   remedy->entity->name);
    else
        add_reason(explainer, reasons, REASON_REMARK, NOWHERE, "a way out: %s %s %s",
                   remedy->kind == REMEDY_LOAD ? "load" : "remove", remedy->version->package->name,
                   remedy->version->name);
}

void add_conflict(struct explainer *explainer, struct reasons *reasons,
                  const struct conflict *conflict)
{
    const struct live_rule *rule = conflict->rule;
    struct reason *reason =
        add_reason(explainer, reasons, REASON_CONFLICT, conflict->place, "conflict in %s: %s",
                   conflict->entity->name, text_on_one_line(explainer->arena, conflict->text));
    reason->name = conflict->entity->name;
    explainer->depth++;
    if (rule) {
        add_term(explainer, &reason->because, rule, rule->rule->formula.root, 0);
        FOR_EACH (item, rule->rule->formula.items) {
            add_term(explainer, &reason->because, rule, item->first, 1);
            add_term(explainer, &reason->because, rule, item->last, 1);
        }
    }
    add_name_once(explainer, &reason->because, conflict->entity->name);
    explainer->depth--;
    FOR_EACH (remedy, conflict->remedies)
        add_remedy(explainer, &reason->because, remedy);
}
