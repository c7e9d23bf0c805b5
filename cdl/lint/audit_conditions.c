/* Conditions that cannot be true, whatever the user chooses. */
#include "cdl/lint/auditor.h"

#include "support/nearest.h"

enum { MOST_TERMS = 10 }; /* every combination of their truths is tried */

/* A part of a condition that has no logical operator at its top. `a != b` is `!(a == b)`. */
struct term {
    const char *text;
    const char *compared; /* if the term is `compared == constant`; otherwise NULL */
    struct value constant;
};

/* A condition as a tree of logical operators over terms. */
struct logic {
    enum operator_kind kind; /* OP_NAME for a term */
    size_t term;
    const struct logic *left;
    const struct logic *right;
};

struct condition {
    struct arena *arena;
    const struct formula *formula; /* the one that is being read */
    VECTOR(struct term) terms;
};

static bool is_comparison(const struct expression *expression)
{
    return expression->kind == OP_EQUAL || expression->kind == OP_NOT_EQUAL;
}

/* Whether it compares something with a constant, in either order. */
static bool split_comparison(const struct expression *expression, const struct expression **other,
                             struct value *constant)
{
    if (!is_comparison(expression) ||
        (expression->left->kind == OP_CONSTANT) == (expression->right->kind == OP_CONSTANT))
        return false;
    bool is_first = expression->left->kind == OP_CONSTANT;
    *other = is_first ? expression->right : expression->left;
    *constant = (is_first ? expression->left : expression->right)->constant;
    return true;
}

static const struct logic *new_logic(struct condition *condition, struct logic logic)
{
    return arena_copy_bytes(condition->arena, &logic, sizeof logic);
}

static bool is_same_term(const struct term *a, const struct term *b)
{
    if (a->compared && b->compared)
        return text_equal(a->compared, b->compared) && value_equal(a->constant, b->constant);
    return text_equal(a->text, b->text);
}

static const struct logic *read_term(struct condition *condition,
                                     const struct expression *expression)
{
    struct term term = {.text = expression_text(condition->arena, condition->formula, expression)};
    const struct expression *other = NULL;
    if (split_comparison(expression, &other, &term.constant))
        term.compared = expression_text(condition->arena, condition->formula, other);
    size_t index = 0;
    while (index < condition->terms.count && !is_same_term(&condition->terms.at[index], &term))
        index++;
    if (index == condition->terms.count && index <= MOST_TERMS)
        vector_push(condition->arena, &condition->terms, term);
    const struct logic *logic = new_logic(condition, (struct logic){OP_NAME, .term = index});
    return term.compared && expression->kind == OP_NOT_EQUAL
               ? new_logic(condition, (struct logic){OP_NOT, .left = logic})
               : logic;
}

static const struct logic *read_logic(struct condition *condition,
                                      const struct expression *expression)
{
    enum operator_kind kind = expression->kind;
    if (kind != OP_NOT && (kind < OP_AND || kind > OP_IMPLIES))
        return read_term(condition, expression);
    struct logic logic = {kind, .left = read_logic(condition, expression->left)};
    if (kind != OP_NOT)
        logic.right = read_logic(condition, expression->right);
    return new_logic(condition, logic);
}

/* `truths` has a bit for each term. */
static bool holds(const struct logic *logic, unsigned truths)
{
    if (logic->kind == OP_NAME)
        return truths >> logic->term & 1;
    bool left = holds(logic->left, truths);
    switch (logic->kind) {
    case OP_NOT:
        return !left;
    case OP_AND:
        return left && holds(logic->right, truths);
    case OP_OR:
        return left || holds(logic->right, truths);
    case OP_IMPLIES:
        return !left || holds(logic->right, truths);
    default:
        return (left == holds(logic->right, truths)) == (logic->kind == OP_EQV);
    }
}

/* Nothing equals two different constants. */
static bool is_possible(const struct condition *condition, unsigned truths)
{
    const struct term *terms = condition->terms.at;
    for (size_t i = 0; i < condition->terms.count; i++)
        for (size_t j = 0; j < i; j++)
            if (truths >> i & truths >> j & 1 && terms[i].compared && terms[j].compared &&
                text_equal(terms[i].compared, terms[j].compared))
                return false;
    return true;
}

static bool may_hold(const struct condition *condition, const struct logic *logic)
{
    if (condition->terms.count > MOST_TERMS)
        return true;
    for (unsigned truths = 0; truths < 1U << condition->terms.count; truths++)
        if (holds(logic, truths) && is_possible(condition, truths))
            return true;
    return false;
}

/* All of an entity's rules of one kind must hold together. */
static void check_contradictions(struct auditor *auditor, const struct definition *entity,
                                 enum rule_kind kind)
{
    struct arena scratch = {0};
    struct condition condition = {.arena = &scratch};
    const struct logic *all = NULL;
    FOR_EACH (rule, entity->rules) {
        if (rule->kind != kind)
            continue;
        condition.formula = &rule->formula;
        const struct logic *own = read_logic(&condition, rule->formula.root);
        all = all ? new_logic(&condition, (struct logic){OP_AND, .left = all, .right = own}) : own;
        if (may_hold(&condition, all))
            continue;
        audit_add(auditor, LINT_NEVER_TRUE, SEVERITY_WARNING, rule->place, rule_keyword(kind),
                  "this `%s` of %s is never true: it contradicts %s", rule_keyword(kind),
                  entity->name->text, may_hold(&condition, own) ? "an earlier one" : "itself");
        break;
    }
    arena_free(&scratch);
}

/* False if the entity may hold other texts than those that this adds to `legal`. */
static bool list_legal_texts(struct arena *arena, const struct definition *entity,
                             struct words *legal)
{
    const struct rule *rule = definition_rule(entity, RULE_LEGAL_VALUES);
    if (!rule)
        return false;
    FOR_EACH (item, rule->formula.items) {
        struct value value;
        if (item->last || !audit_constant(arena, item->first, &value))
            return false;
        if (!words_contain(*legal, value_text(value)))
            vector_push(arena, legal, arena_copy(arena, value_text(value)));
    }
    return true;
}

/* Numbers are left alone, since an option that is off, or not loaded, reads as 0. */
static void check_comparison(struct auditor *auditor, const struct rule *rule,
                             const struct expression *expression)
{
    const struct expression *other = NULL;
    struct value constant;
    double number = 0;
    if (!split_comparison(expression, &other, &constant) ||
        (other->kind != OP_NAME && other->kind != OP_GET_DATA) ||
        value_to_double(constant, &number))
        return;
    const char *name = rule->formula.mentions.at[other->mention]->text, *text = constant.text;
    struct definitions definers = audit_definers(auditor, name);
    struct words legal = {0};
    FOR_EACH (definer, definers)
        if (!list_legal_texts(auditor->arena, *definer, &legal))
            return;
    if (!legal.count || words_contain(legal, text))
        return;
    audit_add(auditor, LINT_ILLEGAL_COMPARISON, SEVERITY_WARNING, rule->place, text,
              "%s is never \"%s\": its legal values are %s", name, text,
              words_join(auditor->arena, legal, ", "));
    /* "RAM" is not a misspelling of "ROM" if another board allows both. */
    struct words elsewhere = {0};
    definers = repository_index_definers(auditor->index, name);
    FOR_EACH (definer, definers)
        list_legal_texts(auditor->arena, *definer, &elsewhere);
    if (words_contain(elsewhere, text))
        return;
    struct nearest nearest = {.wanted = text};
    FOR_EACH (each, legal)
        nearest_offer(&nearest, *each);
    audit_suggest(auditor, nearest.best);
}

static void check_comparisons(struct auditor *auditor, const struct rule *rule,
                              const struct expression *expression)
{
    if (!expression || expression->kind < OP_NEGATE)
        return;
    check_comparison(auditor, rule, expression);
    if (expression->kind == OP_CHOICE)
        check_comparisons(auditor, rule, expression->condition);
    check_comparisons(auditor, rule, expression->left);
    if (expression->kind >= OP_MULTIPLY)
        check_comparisons(auditor, rule, expression->right);
}

void audit_conditions(struct auditor *auditor)
{
    FOR_EACH (entity, auditor->subject->package->entities) {
        check_contradictions(auditor, *entity, RULE_ACTIVE_IF);
        check_contradictions(auditor, *entity, RULE_REQUIRES);
        FOR_EACH (rule, (*entity)->rules)
            check_comparisons(auditor, rule, rule->formula.root);
    }
}
