/* Making an expression true or false. Operands are not evaluated first to see if they hold. */
#include "cdl/infer/solver.h"

enum want { WANT_FALSE, WANT_TRUE, LEAVE };

/* One way to give a logical operator a result. */
struct way {
    enum want left;
    enum want right;
};

static const struct logic {
    enum operator_kind kind;
    bool truth;
    size_t count;
    struct way ways[2];
} logic_table[] = {
    {OP_AND, true, 1, {{WANT_TRUE, WANT_TRUE}}},
    {OP_AND, false, 2, {{WANT_FALSE, LEAVE}, {LEAVE, WANT_FALSE}}},
    {OP_OR, true, 2, {{WANT_TRUE, LEAVE}, {LEAVE, WANT_TRUE}}},
    {OP_OR, false, 1, {{WANT_FALSE, WANT_FALSE}}},
    {OP_IMPLIES, true, 2, {{WANT_FALSE, LEAVE}, {LEAVE, WANT_TRUE}}},
    {OP_IMPLIES, false, 1, {{WANT_TRUE, WANT_FALSE}}},
    {OP_XOR, true, 2, {{WANT_TRUE, WANT_FALSE}, {WANT_FALSE, WANT_TRUE}}},
    {OP_XOR, false, 2, {{WANT_FALSE, WANT_FALSE}, {WANT_TRUE, WANT_TRUE}}},
    {OP_EQV, true, 2, {{WANT_TRUE, WANT_TRUE}, {WANT_FALSE, WANT_FALSE}}},
    {OP_EQV, false, 2, {{WANT_TRUE, WANT_FALSE}, {WANT_FALSE, WANT_TRUE}}},
    {OP_NOT, true, 1, {{WANT_FALSE, LEAVE}}},
    {OP_NOT, false, 1, {{WANT_TRUE, LEAVE}}},
};

static const struct logic *find_logic(enum operator_kind kind, bool truth)
{
    for (size_t i = 0; i < COUNT_OF(logic_table); i++)
        if (logic_table[i].kind == kind && logic_table[i].truth == truth)
            return &logic_table[i];
    return NULL;
}

static bool follow_way(struct solver *solver, const struct live_rule *rule,
                       const struct expression *expression, struct way way)
{
    return (way.left == LEAVE ||
            make_goal(solver, rule, expression->left, way.left == WANT_TRUE)) &&
           (way.right == LEAVE ||
            make_goal(solver, rule, expression->right, way.right == WANT_TRUE));
}

static bool make_logical(struct solver *solver, const struct live_rule *rule,
                         const struct expression *expression, const struct logic *logic)
{
    if (logic->count == 1)
        return follow_way(solver, rule, expression, logic->ways[0]);
    struct choice choice = {0};
    for (size_t i = 0; i < logic->count && solver->steps_left; i++) {
        solver->steps_left--;
        consider(solver, &choice, follow_way(solver, rule, expression, logic->ways[i]));
    }
    return choice_apply(solver, &choice);
}

static bool constant_is(struct value constant, struct value value)
{
    if (constant.type == VALUE_TEXT)
        return text_equal(constant.text, value_text(value));
    return value_equal(constant, value);
}

static bool give(struct solver *solver, const struct live_rule *rule, const struct expression *side,
                 struct value value)
{
    if (side->kind == OP_CONSTANT)
        return constant_is(side->constant, value);
    if (side->kind == OP_NAME)
        return give_name(solver, rule->mentions[side->mention].target, value);
    if (side->kind == OP_GET_DATA)
        return give_get_data(solver, rule->mentions[side->mention].target, value);
    const struct logic *logic = find_logic(side->kind, reads_as_true(value));
    return logic && make_logical(solver, rule, side, logic);
}

static bool copy_across(struct solver *solver, const struct live_rule *rule,
                        const struct expression *from, const struct expression *to,
                        bool numbers_only)
{
    struct value value;
    struct value afterwards;
    int64_t integer;
    double real;
    if (!config_evaluate(solver->config, rule, from, &value, NULL))
        return false;
    if (numbers_only && !value_to_integer(value, &integer) && !value_to_double(value, &real))
        return false;
    return give(solver, rule, to, value) &&
           config_evaluate(solver->config, rule, from, &afterwards, NULL) &&
           value_equal(value, afterwards);
}

static bool equate(struct solver *solver, const struct live_rule *rule,
                   const struct expression *comparison, bool numbers_only)
{
    const struct expression *left = comparison->left;
    const struct expression *right = comparison->right;
    struct choice choice = {0};
    consider(solver, &choice, copy_across(solver, rule, left, right, numbers_only));
    consider(solver, &choice, copy_across(solver, rule, right, left, numbers_only));
    return choice_apply(solver, &choice);
}

static bool constant_holds(struct value constant)
{
    return constant.type == VALUE_TEXT ? reads_as_true(constant) : value_is_true(constant);
}

bool make_goal(struct solver *solver, const struct live_rule *rule,
               const struct expression *expression, bool truth)
{
    const struct logic *logic = find_logic(expression->kind, truth);
    if (logic)
        return make_logical(solver, rule, expression, logic);
    switch (expression->kind) {
    case OP_CONSTANT:
        return constant_holds(expression->constant) == truth;
    case OP_NAME:
        return make_name(solver, rule->mentions[expression->mention].target, truth);
    case OP_EQUAL:
    case OP_LESS_EQUAL:
    case OP_GREATER_EQUAL:
        return truth && equate(solver, rule, expression, expression->kind != OP_EQUAL);
    case OP_NOT_EQUAL:
    case OP_LESS:
    case OP_GREATER:
        return !truth && equate(solver, rule, expression, expression->kind != OP_NOT_EQUAL);
    default:
        return make_function(solver, rule, expression, truth);
    }
}
